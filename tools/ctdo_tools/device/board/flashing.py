"""The steps of a flash: choose the config and the files that fit, install, set the clock."""

from collections.abc import Callable, Container, Iterable
from functools import partial

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.device.board import install, payload, selftest, set_clock
from ctdo_tools.device.board.payload import Payload
from ctdo_tools.device.config import check, disk_space
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config
from ctdo_tools.device.transport import mpy_compiler
from ctdo_tools.device.transport.session import Session, digest
from ctdo_tools.targets import serial_board

_FLASHED_CONFIG = "config.sha"  # distinguishes an edit on the board from a change made here


def _first_that_fits(choices: Iterable[Payload], shortage: Callable[[Payload], int]) -> Payload:
    for choice in choices:
        if (short := shortage(choice)) <= 0:
            return choice
        if choice.whole:
            note("the whole package does not fit: taking only what the config needs (--minimal)")
    raise UserError(
        f"the disk is {short / 1024:.0f} KB too small for what this config needs, so nothing was "
        "changed. Take off any logs with `ctdo fetch --erase`, or other files with `mpremote rm`"
    )


def _report_log_space(
    config: Config, disk: disk_space.FileSystem, free: int | None, present: Container[str]
) -> None:
    if (folder := config.settings["log_folder"]) is None:
        return
    if disk_space.on_card(config.settings, config.hardware):
        free = None
    if free is not None and folder.strip("/") not in present:
        free -= disk.folder_bytes
    note(disk_space.describe_log_space(config.settings, free))


def report_blank_disk(board: Board, config: Config, choices: Iterable[Payload]) -> None:
    """Print what the files would take of a blank board's disk, and what the log would have."""

    def taken(choice: Payload) -> int:
        config_sizes = {"config.py": len(config.source), _FLASHED_CONFIG: len(digest(b""))}
        return board.disk.taken(choice.sizes() | config_sizes)

    free = board.blank_free
    chosen = _first_that_fits(choices, lambda each: 0 if free is None else taken(each) - free)
    size = f"the files take {taken(chosen) / 1024:.0f} KB"
    if free is None:
        note(f"{size}. To learn the space left, give disk_kb in {board.folder / 'board.toml'}")
    else:
        note(f"{size} of the disk's {board.disk_kb}")
    _report_log_space(config, board.disk, None if free is None else free - taken(chosen), ())
    if board.disk_warning:
        note(board.disk_warning)


def flash(
    session: Session, board: Board, config: Config, minimal: bool, replace_config: bool
) -> None:
    """Install the instrument. A config.py edited on the board stays, unless `replace_config`."""
    installer = install.Installer(session, board)
    keep = ["main.py", "boot.py"]
    config_files = {"config.py": config.source, _FLASHED_CONFIG: digest(config.source).encode()}
    board_source = installer.read("config.py")
    unedited = (installer.read(_FLASHED_CONFIG), config_files[_FLASHED_CONFIG])
    if board_source is not None and digest(board_source).encode() not in unedited:
        keep.append("config.py")
        if not replace_config:
            note("keeping the config.py that was edited on the board: see --replace-config")
            path = board.folder / "config.py (as edited on the board)"
            config, config_files = check.check(board_source, path, board), {}
    serial_board.check_mpy(session, mpy_compiler.FPU_ARCH if config.needs_fpu else None)
    choices = payload.choices(board, config, minimal)
    chosen = _first_that_fits(choices, lambda each: installer.shortage(each.files | config_files))
    test = partial(selftest.run, session, board, config, chosen.whole)
    installer.install(chosen.files | config_files, keep, test)
    _report_log_space(config, installer.disk, installer.space().free, installer.sizes)
    if config.settings.get("clock"):
        set_clock.set_after_flash(session)
