"""The files that go on a board, compiled, by their paths there."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from ctdo_tools.common import paths
from ctdo_tools.common.encodings import read_source
from ctdo_tools.device.config import imports
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config
from ctdo_tools.device.transport import mpy_compiler

_RUN_AS_TEXT = ("boot.py", "main.py")


@dataclass(frozen=True)
class Payload:
    """One set of files that could be flashed."""

    files: dict[str, bytes]
    whole: bool  # with all of the package

    def sizes(self) -> dict[str, int]:
        """Return each file's length, by its path."""
        return {name: len(data) for name, data in self.files.items()}


@functools.cache
def _compiled(name: str, source: bytes, arch: str, lean: bool) -> tuple[str, bytes]:
    if not name.endswith(".py"):
        return name, source
    mpy = mpy_compiler.compiled(source, name, arch, lean)
    return (name, source) if name in _RUN_AS_TEXT else (name.removesuffix("py") + "mpy", mpy)


def choices(board: Board, config: Config, minimal: bool) -> Iterator[Payload]:
    """Yield the payloads to try: the whole package, then the least. Neither has config.py."""
    loose = {p.name: read_source(p) if p.suffix else p.read_bytes() for p in board.extra_files()}
    loose["main.py"] = paths.project_file("firmware/main.py").read_bytes()
    package = {name: path.read_bytes() for name, path in mpy_compiler.firmware_sources().items()}
    if board.arch != mpy_compiler.FPU_ARCH:
        del package["ctdo/kernels/fpu.py"]

    def payload(names: set[str], whole: bool) -> Payload:
        sources = {name: data for name, data in package.items() if name in names} | loose
        lean = set() if whole else names
        made = (_compiled(name, data, board.arch, name in lean) for name, data in sources.items())
        return Payload(dict(made), whole)

    whole = payload(set(package), True)  # which also refuses what cannot be parsed below
    if not minimal:
        yield whole
    programs = [config.source, *(text for name, text in loose.items() if name.endswith(".py"))]
    yield payload(imports.files(programs, config.modules), False)
