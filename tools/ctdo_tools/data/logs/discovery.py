"""Which logs a folder or a list of names stands for, and in what order."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ctdo_tools.common import clock_checks
from ctdo_tools.common.clock_checks import ClockCheck
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files import compression
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import sentences

_SUFFIXES = (".log", ".pak")
# ctdo fetch adds -2 to the name of another deployment's log.
_NUMBERED = re.compile(r"(?P<number>\d{1,9})(?P<copy>-\d+)?")


def _plain(path: Path) -> Path:
    """Return the name that a file had before it was compressed."""
    return path.with_suffix("") if path.suffix.lower() in compression.SUFFIXES else path


def _suffix(path: Path) -> str:
    return _plain(path).suffix.lower()


@dataclass
class LogFile:
    """One log's path, and what a first pass found in it."""

    path: Path
    extras: list[str] = field(default_factory=list)
    first_unix_s: int | None = None
    first_record: str = ""
    same_series: tuple[Path, str] | None = None  # another that has copies of this one's logs

    @property
    def series(self) -> tuple[Path, str]:
        """Return what the files that one board numbered have in common."""
        if self.same_series:
            return self.same_series
        found = _NUMBERED.fullmatch(_plain(self.path).stem)
        return self.path.parent, (found["copy"] or "") if found else self.path.name

    @property
    def number(self) -> int:
        """Return the number that the board gave the file, or 0."""
        found = _NUMBERED.fullmatch(_plain(self.path).stem)
        return int(found["number"]) if found else 0

    def follows(self, other: "LogFile") -> bool:
        """Return whether the board wrote this file straight after `other`."""
        return self.series == other.series and self.number == other.number + 1


def is_log(file: InputFile) -> bool:
    """Return whether a file's first lines hold one of the instrument's sentences."""
    return any(sentences.START in line for line in file.head)


def are_several(names: list[str]) -> bool:
    """Return whether the names are more than one file, or a folder."""
    return len(names) > 1 or (names[0] != "-" and Path(names[0]).is_dir())


def paths(names: list[str]) -> list[Path]:
    """List each file once, less hidden ones, as a Mac writes ._00001.log on a card."""
    found: dict[Path, Path] = {}
    for path in map(Path, names):
        inside = [path]
        if path.is_dir():
            inside = [p for p in path.iterdir() if _suffix(p) in _SUFFIXES]
            inside = [p for p in inside if not p.name.startswith(".") and not p.is_dir()]
            if not inside:
                raise UserError(f"the folder {path} has no .log or .pak file")
        elif not path.is_file():
            cause = "can only be read alone" if str(path) == "-" or path.exists() else "is missing"
            raise UserError(f"{path} {cause}")
        for each in inside:
            found.setdefault(each.resolve(), each)
    return list(found.values())


def _without_copies(files: list[Path], messages: Messages) -> list[Path]:
    """Drop the second copy that `gzip --keep` leaves, lest its records count twice."""
    kept: dict[Path, Path] = {}
    for path in sorted(files):
        if (first := kept.setdefault(_plain(path).resolve(), path)) != path:
            messages.warn(f"left out {path}: it is taken for a copy of {first.name}")
    return list(kept.values())


def survey(path: Path, encoding: str | None) -> LogFile:
    """Find a log's EXTRAS and first date. The CSV's header needs them before its first row."""
    log, seen = LogFile(path), ""
    # What is wrong with a line is reported when the records are read.
    with InputFile(str(path), Messages(), encoding) as file:
        if not is_log(file):
            raise UserError(f"{path} is not an instrument's log")
        log.first_record = next((e for e in file.head if f"{sentences.START}O" in e), "").strip()
        wanted: tuple[str, ...] = (f"{sentences.START}H", f"{sentences.START}T")
        # A packed log has one header, and is slow to read.
        for line in file.head if _suffix(path) == ".pak" else (text for _, text in file):
            if line == seen or (wanted[0] not in line and wanted[-1] not in line):
                continue
            with contextlib.suppress(sentences.Damaged, UserError):
                found = sentences.parse(line)
                if isinstance(found, sentences.Header):
                    log.extras, seen = [*dict.fromkeys(log.extras + found.extras)], line
                elif isinstance(found, sentences.Utc) and found.unix_s is not None:
                    log.first_unix_s, wanted = found.unix_s, wanted[:1]
    return log


def left_out(path: Path, error: UserError | OSError, messages: Messages, what: str = "") -> None:
    """Warn that a log, or `what` part of it, cannot be read."""
    cause = error.strerror if isinstance(error, OSError) else str(error).removeprefix(f"{path} ")
    messages.warn(f"left out {what}{path}: {re.sub('^(?=is |has )', 'it ', str(cause))}")


def _shorter_copy(a: LogFile, b: LogFile, encoding: str | None) -> LogFile | None:
    """Return the log that is all or the start of the other, if either is."""
    with (
        contextlib.suppress(UserError, OSError),  # that is reported when the records are read
        InputFile(str(a.path), Messages(), encoding) as file_a,
        InputFile(str(b.path), Messages(), encoding) as file_b,
    ):
        lines_a, lines_b = ((line.strip() for _, line in file) for file in (file_a, file_b))
        for line_a, line_b in itertools.zip_longest(lines_a, lines_b, fillvalue=""):
            if line_a != line_b:  # the shorter may end in the middle of a line
                if line_b.startswith(line_a) and not any(lines_a):
                    return a
                return b if line_a.startswith(line_b) and not any(lines_b) else None
        return b
    return None


def _fetched_once(logs: list[LogFile], encoding: str | None, messages: Messages) -> list[LogFile]:
    """Keep the longest copy of a log that was fetched to several places, and join their series."""
    kept: dict[str, list[LogFile]] = {}
    joined: list[tuple[LogFile, LogFile]] = []
    for log in logs:
        alike = kept.setdefault(log.first_record, [])
        alike.append(log)
        for other in alike[:-1] if log.first_record else ():
            if other.series != log.series and (copy := _shorter_copy(other, log, encoding)):
                alike[:] = [each for each in alike if each is not copy]
                joined.append((copy, other if copy is log else log))
                break
    for copy, longer in joined:
        if copy.number == longer.number != 0:
            old, new = copy.series, longer.series
            for log in (each for each in logs if each.series == old):
                log.same_series = new
    if joined:
        (copy, longer), more = joined[0], len(joined) - 1
        others = f", and so are {more} more copies" if more else ""
        messages.info(f"{copy.path} is a copy of {longer.path}: it is counted once{others}")
    return [*itertools.chain.from_iterable(kept.values())]


def _ordered(logs: list[LogFile]) -> list[LogFile]:
    """Sort logs by a board's numbers, which are surer than its clock, and series by date."""

    def by_name(log: LogFile) -> tuple[object, ...]:
        folder, name = log.series
        words = re.split(r"(\d+)", f"{folder}/{name}")
        return (
            [int(word) if at % 2 else word for at, word in enumerate(words)],
            log.number,
            log.path,
        )

    logs = sorted(logs, key=by_name)
    dates = {log.series: log.first_unix_s for log in reversed(logs) if log.first_unix_s}
    if all(log.series in dates for log in logs):
        logs.sort(key=lambda log: dates[log.series])
    return logs


def find(names: list[str], encoding: str | None, messages: Messages) -> list[LogFile]:
    """Return the readable logs that the names stand for, in order."""
    logs = []
    for path in _without_copies(paths(names), messages):
        try:
            logs.append(survey(path, encoding))
        except (UserError, OSError) as error:
            if isinstance(error, UserError) and _suffix(path) not in _SUFFIXES:
                raise UserError(f"{error}, and only logs can be read together") from error
            left_out(path, error, messages)  # a power cut leaves such files
    if not logs:
        raise UserError("none of the files is an instrument's log: give other kinds one at a time")
    return _ordered(_fetched_once(logs, encoding, messages))


def saved_checks(files: Sequence[str]) -> list[ClockCheck]:
    """Return the clock's comparisons that `ctdo fetch` saved beside these logs."""
    on_disk = [name for name in files if Path(name).is_file() or Path(name).is_dir()]  # no pipe
    logs = [*map(LogFile, paths(on_disk))]
    newest = max((log.number for log in logs), default=0)
    checks = [c for folder in {log.path.parent for log in logs} for c in clock_checks.read(folder)]
    # An untrusted clock may have been reset again in a log that is not given.
    return [each for each in dict.fromkeys(checks) if not each.problem or each.last_log <= newest]
