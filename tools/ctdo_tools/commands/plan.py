"""`ctdo plan`: estimate from a config how long its disk and its battery will last."""

import argparse

from ctdo_tools.commands import options
from ctdo_tools.common.console import note, printable
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import aligned
from ctdo_tools.device.board import payload
from ctdo_tools.device.config import battery, board_folder, check, disk_space, simulated_log
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("board", help="a shipped board, or a folder like them, as for ctdo flash")
    add("--minimal", action="store_true", help="as installed by ctdo flash --minimal")
    add("--battery-mah", type=options.between(1, 1e9), metavar="N", help="its rated capacity")
    add(
        "--usable",
        type=options.between(1, 100),
        default=80.0,
        metavar="PERCENT",
        help="of that capacity, allowing for cold and self-discharge (default 80)",
    )
    add(
        "--samples-a-day",
        type=options.between(0.01, 8_640_000),
        metavar="N",
        help="that a controller asks for, where AUTOSTART is False",
    )
    add = parser.add_argument_group("your figures, with currents at the battery").add_argument
    for name, text in battery.ASSUMPTIONS.items():
        unit = name.rpartition("_")[2].upper()
        add(_option(name), type=options.between(0, 86400), metavar=unit, help=text)


def _free(board: Board, config: Config, minimal: bool) -> int | None:
    """Return the log's bytes on a disk that holds only the instrument, if its size is known."""
    if board.blank_free is None or disk_space.on_card(config.settings, config.hardware):
        return None
    for choice in payload.choices(board, config, minimal):
        taken = board.disk.taken(choice.sizes() | {"config.py": len(config.source)})
        if taken <= board.blank_free:
            return board.blank_free - taken - board.disk.folder_bytes
    raise UserError("the disk is too small for what this config needs: see ctdo flash --check")


def _disk(board: Board, config: Config, arguments: argparse.Namespace) -> float | None:
    """Print the disk's part of the plan, and return its days, if they are known."""
    settings, asked = config.settings, arguments.samples_a_day
    if settings["log_folder"] is None:
        print("Disk: nothing is logged, as LOG_FOLDER is None")
        return None
    free = _free(board, config, arguments.minimal)
    a_day = disk_space.records_a_day(settings, asked)
    count = a_day if free is None else disk_space.records_that_fit(settings, free, asked)
    size = disk_space.bytes_a_record(settings, int(count / 2), asked)
    if free is None:
        print(f"Disk: an estimated {disk_space.rounded(a_day * size / 1e6)} MB a day")
        if disk_space.on_card(settings, config.hardware):
            print("  The log is on a card.")
        else:
            print("  For the days, give board.toml a disk_kb.")
    else:
        days, records = disk_space.rounded(count / a_day), disk_space.rounded(count)
        print(f"Disk: an estimated {days} days, or {records} records")
        print(f"  It assumes a blank board, which has {free / 1024:.0f} KB free after ctdo flash.")
        if board.disk_warning:
            print(f"  But {board.disk_warning}.")
    print(f"  There are {a_day:,.6g} records a day of {size:.1f} bytes, with the other sentences.")
    if asked:
        print("  The samples are taken to be spread evenly over the day.")
    if settings.get("log_format") == "packed":
        print("  That is for simulated water, with eddies and noise on a tide of")
        print(f"  {simulated_log.TIDE}.")
        print("  Rougher water and noisier sensors cost more.")
    return None if free is None else count / a_day


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _battery(budget: battery.Budget, arguments: argparse.Namespace) -> float | None:
    """Print the battery's part of the plan, and return its days, if they are known."""
    if not (mah_a_day := 24 * budget.mean_ma()):
        raise UserError("with these figures nothing draws any current")
    days, use = None, f"{disk_space.rounded(mah_a_day)} mAh a day"
    if arguments.battery_mah:
        days = arguments.battery_mah * arguments.usable / 100 / mah_a_day
        print(f"Battery: an estimated {disk_space.rounded(days)} days, at {use}")
        usable = f"{arguments.usable:g} % of {arguments.battery_mah:,.10g} mAh"
        print(f"  It assumes that {usable} can be used (--usable).")
    else:
        print(f"Battery: an estimated {use}. For the days, give --battery-mah.")
    loads = [["", "mA", "% of the time", "mAh a day"]]
    for name, ma, share in budget.loads:
        loads.append([name, f"{ma:g}", f"{100 * share:.3g}", disk_space.rounded(24 * ma * share)])
    figures = [["Assumed", "", ""]]
    for name, (value, basis) in budget.assumptions.items():
        figures.append([_option(name), f"{value:g}", basis])
    for text in (aligned(loads), aligned(figures, 3)):
        print("", *(f"  {line}" for line in text.splitlines()), sep="\n")
    return days


def run(arguments: argparse.Namespace) -> int:
    board = board_folder.find(arguments.board)
    config = check.check_folder(board)
    is_polled = not config.settings.get("autostart", True)
    if is_polled and not arguments.samples_a_day:
        raise UserError("AUTOSTART is False, so a controller sets the pace: give --samples-a-day")
    if arguments.samples_a_day and not is_polled:
        raise UserError("--samples-a-day is for AUTOSTART = False: here INTERVAL_MS sets the pace")
    figures = {name: getattr(arguments, name) for name in battery.ASSUMPTIONS}
    given = {name: value for name, value in figures.items() if value is not None}
    budget = battery.Budget(board, config, given, arguments.samples_a_day)
    for name in given:
        if name not in budget.assumptions:
            note(f"warning: {_option(name)} has no bearing on this config")
    print(printable(f"Estimates for {board.config}. Measure the currents before you deploy.\n"))
    disk_days = _disk(board, config, arguments)
    print()
    battery_days = _battery(budget, arguments)
    if disk_days is not None and battery_days is not None:
        first = "disk fills" if disk_days < battery_days else "battery runs out"
        print(f"\nBy these estimates the {first} first.")
    return 0
