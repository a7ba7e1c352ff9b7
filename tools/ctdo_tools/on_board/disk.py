"""littlefs for an emulated board, laid out as on an RP2, in the host's file `flash`."""

import emulator
import vfs

_BLOCK = 4096
_BLOCKS = 128
_ERASED = b"\xff" * 512


class _Flash:
    def readblocks(self, block: int, buffer: bytearray, offset: int = 0) -> None:
        emulator.read("flash", block * _BLOCK + offset, buffer)

    def writeblocks(self, block: int, buffer: bytes, offset: int = 0) -> None:
        emulator.write("flash", block * _BLOCK + offset, buffer)

    def ioctl(self, request: int, block: int) -> int:
        for offset in range(0, _BLOCK, len(_ERASED)) if request == 6 else ():
            self.writeblocks(block, _ERASED, offset)
        return {4: _BLOCKS, 5: _BLOCK}.get(request, 0)


def mount() -> None:
    flash = _Flash()
    if not emulator.read("flash", 0, bytearray(1)):
        vfs.VfsLfs2.mkfs(flash, progsize=256)  # type: ignore
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")  # type: ignore
