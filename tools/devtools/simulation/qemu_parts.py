"""What a QEMU board lacks: a disk, in a file on the host, and the module `select`."""

import emulator
import vfs

_SECTOR = 512
_COUNT, _SIZE = 4, 5  # what ioctl may be asked


class Disk:
    """A block device. An empty file is formatted, and no file raises, as a missing card does."""

    def __init__(self, name: str, sectors: int) -> None:
        self._name, self._sectors = name, sectors
        self.is_new = not emulator.read(name, 0, bytearray(1))
        if self.is_new:
            vfs.VfsFat.mkfs(self)  # type: ignore

    def readblocks(self, block: int, buffer: bytearray) -> None:
        """Fill `buffer`, starting at a sector."""
        emulator.read(self._name, block * _SECTOR, buffer)

    def writeblocks(self, block: int, buffer: bytes) -> None:
        """Write `buffer`, starting at a sector."""
        emulator.write(self._name, block * _SECTOR, buffer)

    def ioctl(self, request: int, _: int) -> int:
        """Answer the file system's questions about the disk's size."""
        return {_COUNT: self._sectors, _SIZE: _SECTOR}.get(request, 0)


class Select:
    """A mock of `select` for a QEMU board, whose console blocks and so is always ready."""

    POLLIN, POLLOUT = 1, 4

    def poll(self, *_: int) -> "Select":
        """Serve as the module's function, and as the poller's method, whose result is true."""
        return self

    def register(self, *_: object) -> None:
        """Do nothing, as there is only the console."""

    def ipoll(self, *_: int) -> "list[int]":
        """Report the console as ready."""
        return [1]
