"""A disk for a QEMU board, in a file on the host, with MicroPython's own FAT."""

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
