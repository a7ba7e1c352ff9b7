"""`ctdo flash`: check, compile, copy and self-test. main.py goes last, so a board that was cut
off half way runs nothing rather than a mixture."""

import argparse
import hashlib
import tempfile
from pathlib import Path

from ctdo_tools import paths
from ctdo_tools.deploy import boards, ports, selftest
from ctdo_tools.errors import UserError
from ctdo_tools.output import note, progress
from ctdo_tools.targets import bundle, real
from ctdo_tools.targets.base import TargetError
from ctdo_tools.targets.repl import Repl

_FLASHED_CONFIG = "config.sha"  # how an edit made on the board is told from a change made here
_CHUNK = 1024
_SURVEY = """
import binascii, hashlib, os
def _survey(path):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    if is_folder:
        print("folder", path)
        for name in os.listdir(path):
            _survey(path + "/" + name)
    else:
        with open(path, "rb") as file:
            print(binascii.hexlify(hashlib.sha256(file.read()).digest()).decode(), path)
for _name in %r:
    _survey(_name)
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", help="rpi_pico, rpi_pico2, pyboard, esp32, or a folder like them")
    ports.add_port(parser, "--port")
    parser.add_argument(
        "--replace-config",
        action="store_true",
        help="replace a config.py that was edited on the board; it is kept as config.py.bak",
    )
    parser.add_argument(
        "--check", action="store_true", help="check and compile, and leave the board alone"
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _compiled(board: boards.Board) -> dict[str, bytes]:
    """Every file but main.py and config.py, by its path on the board."""
    sources = bundle.firmware_sources() | {path.name: path for path in board.extra_files()}
    if board.arch != bundle.FPU_ARCH:
        sources.pop("ctdo/kernels/fpu.py")
    files = {}
    with tempfile.TemporaryDirectory() as work:
        for name, path in (sources | {"config.py": board.config}).items():
            if path.suffix != ".py":
                files[name] = path.read_bytes()
                continue
            plain = Path(work) / path.name
            plain.write_bytes(boards.source_of(path))
            compiled = bundle.compile_file(plain, name, Path(work), board.arch)
            if name == "boot.py":
                files[name] = plain.read_bytes()
            elif name != "config.py":  # of which only the syntax is wanted here
                files[name.removesuffix(".py") + ".mpy"] = compiled.read_bytes()
    return files


def _checked_kernel(config: bytes, path: Path, board: boards.Board) -> str:
    kernel: str = boards.check_config(config, path)["kernel"]
    if kernel == "fpu" and board.arch != bundle.FPU_ARCH:
        raise UserError(f'{path}: KERNEL "fpu" needs an Arm FPU, and this board is {board.arch}')
    return kernel


def _read(repl: Repl, name: str) -> bytes:
    with repl.talking():
        return bytes(repl.transport.fs_readfile(name, _CHUNK))


def _write(repl: Repl, name: str, data: bytes) -> None:
    with repl.talking():
        repl.transport.fs_writefile(name, data, _CHUNK)


def _set_aside(repl: Repl, name: str) -> None:
    taken = repl.run("print(*os.listdir(), sep='\\n')").splitlines()
    names = (f"{name}.bak{number or ''}" for number in range(len(taken) + 1))
    backup = next(each for each in names if each not in taken)
    repl.run(f"os.rename({name!r}, {backup!r})")
    note(f"the board's own {name} is now {backup}")


def _copy(repl: Repl, files: dict[str, bytes], present: dict[str, str]) -> None:
    for name in present:  # a leftover .py would be imported in place of our .mpy
        if name.startswith("ctdo/") and name.endswith((".py", ".mpy")) and name not in files:
            repl.run(f"os.remove({name!r})")
    folders = {parent.as_posix() for name in files for parent in Path(name).parents[:-1]}
    for folder in sorted(folders - set(present)):
        repl.run(f"os.mkdir({folder!r})")
    changed = [name for name, data in files.items() if present.get(name) != _digest(data)]
    for name in progress("copying", iterable=changed, unit="file"):
        _write(repl, name, files[name])
    note(f"copied {len(changed)} of {len(files)} files; the rest were up to date")


def _install(
    repl: Repl, board: boards.Board, files: dict[str, bytes], kernel: str, replace: bool
) -> None:
    enter_root = f"import os\nos.chdir({board.root or '.'!r})"
    repl.run(enter_root)
    tops = sorted({name.partition("/")[0] for name in files})
    lines = repl.run(_SURVEY % [*tops, "main.py", "config.py", _FLASHED_CONFIG]).splitlines()
    present = {name: digest for digest, _, name in (line.partition(" ") for line in lines)}
    config = boards.source_of(board.config)
    flashed = _read(repl, _FLASHED_CONFIG).decode() if _FLASHED_CONFIG in present else None
    edited = present.get("config.py") not in (None, flashed, _digest(config))
    if edited and not replace:
        note("keeping the config.py that was edited on the board; --replace-config replaces it")
        path = board.folder / "config.py (as edited on the board)"
        kernel = _checked_kernel(_read(repl, "config.py"), path, board)
    else:
        files = files | {"config.py": config, _FLASHED_CONFIG: _digest(config).encode()}
    real.check_mpy(repl, bundle.FPU_ARCH if kernel == "fpu" else None)
    if edited and replace:
        _set_aside(repl, "config.py")
    main = paths.project_file("firmware/main.py").read_bytes()
    if present.get("main.py") == _digest(main):
        repl.run("os.remove('main.py')")
    elif "main.py" in present:
        _set_aside(repl, "main.py")
    try:
        _copy(repl, files, present)
        count = selftest.run(repl, kernel, enter_root)
        note(f"self-test: {count} check values hold, and the config loads")
        _write(repl, "main.py", main)
    except TargetError as error:
        cause = str(error).splitlines()[-1]
        raise UserError(
            f"{cause}. The instrument will not start until a flash succeeds"
        ) from error


def run(arguments: argparse.Namespace) -> int:
    board = boards.find(arguments.board)
    kernel = _checked_kernel(boards.source_of(board.config), board.config, board)
    files = _compiled(board)
    size_kb = sum(map(len, files.values())) / 1000
    note(f"{board.config} is sound; {len(files)} files compiled, {size_kb:.0f} KB")
    if not arguments.check:
        port = ports.port(arguments.port)
        with real.stopped_board(port) as repl:
            _install(repl, board, files, kernel, arguments.replace_config)
        note(f"the instrument is starting. Watch it with: ctdo monitor {port}")
    return 0
