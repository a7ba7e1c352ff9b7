"""The comparisons of a board's clock that `ctdo fetch` saves beside the logs, for export."""

import csv
import io
import math
import os
from pathlib import Path
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError

FILE_NAME = "clock-checks.csv"
_COLUMNS = ("computer_utc", "ahead_s", "problem", "set_utc", "board", "last_log")


class ClockCheck(NamedTuple):
    """A board's clock against the computer's. Times are in seconds since 1970."""

    computer_s: float
    ahead_s: float  # of its raw reading, even if that has no date
    problem: str  # why the board does not trust its clock, or ""
    set_s: float | None  # when it was last set, if the board knows
    board: str  # its unique id, or ""
    last_log: int  # the number of its newest log


def append(folder: Path, check: ClockCheck) -> None:
    """Add a comparison to the folder's file, and sync it."""
    path = folder / FILE_NAME
    before = path.read_bytes() if path.exists() else b""
    computer, was_set = (
        "" if each is None else dates.iso_second(each) for each in (check.computer_s, check.set_s)
    )
    with path.open("a", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        if not before.endswith(b"\n"):  # a new file, or one that an editor left open-ended
            writer.writerow(() if before else _COLUMNS)
        ahead = f"{check.ahead_s:.2f}"
        writer.writerow((computer, ahead, check.problem, was_set, check.board, check.last_log))
        file.flush()
        os.fsync(file.fileno())


def _unix_s(text: str) -> float:
    if not (given := dates.parse_iso(text)):
        raise ValueError(f"{text!r} is not a time like 2026-06-01T12:30:00Z")
    return dates.to_unix_s(given)


def _check(cells: list[str]) -> ClockCheck:
    if len(cells) < len(_COLUMNS):
        raise ValueError(f"it needs {', '.join(_COLUMNS)}, with commas between")
    computer, ahead, problem, was_set, board, last_log, *_ = (cell.strip() for cell in cells)
    if not math.isfinite(float(ahead)):
        raise ValueError("ahead_s is not a number")
    set_s = _unix_s(was_set) if was_set else None
    return ClockCheck(_unix_s(computer), float(ahead), problem, set_s, board, int(last_log))


def read(folder: Path) -> list[ClockCheck]:
    """Return the folder's comparisons, of which it may have none."""
    path = folder / FILE_NAME
    if not path.is_file():
        return []
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    rows, checks = csv.reader(io.StringIO(text)), []
    try:
        for cells in rows:
            if "".join(cells).strip() and cells[0].strip().lower() != _COLUMNS[0]:
                checks.append(_check(cells))
    except (ValueError, csv.Error) as error:
        remedy = "Correct that line, or give --clock-error"
        raise UserError(f"line {rows.line_num} of {path}: {error}. {remedy}") from error
    return checks
