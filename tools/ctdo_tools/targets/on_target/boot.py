"""An emulated board's boot script: lets it import from the folder `lib` on the host."""

import io
import sys

import emulator
import vfs


class _File(io.IOBase):
    """A file on the host, read in order."""

    def __init__(self, path: str) -> None:
        self._path, self._at = path, 0

    def readinto(self, buffer: bytearray) -> int:
        """Fill `buffer` with the next bytes, and return how many there were."""
        count: int = emulator.read(self._path, self._at, buffer)
        self._at += count
        return count

    def ioctl(self, *_: int) -> int:
        """Accept any request, such as to close."""
        return 0


class _HostFolder:
    """A read-only file system, with just enough methods for `import`."""

    def mount(self, *_: bool) -> None:
        """Do nothing. The VFS layer calls this, and there is nothing to prepare."""

    def stat(self, path: str) -> "tuple[int, ...]":
        """Say whether a path is a file or a folder."""
        # A folder opens, but yields no byte.
        is_file = emulator.read("lib" + path, 0, bytearray(1))
        return (0x8000 if is_file else 0x4000,) + (0,) * 9

    def open(self, path: str, mode: str) -> _File:
        """Open a file for reading, whatever the mode."""
        return _File("lib" + path)


vfs.mount(_HostFolder(), "/host")
sys.path.append("/host")
