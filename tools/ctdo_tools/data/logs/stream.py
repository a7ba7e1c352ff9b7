"""The records of one or more logs as one stream, each with its run, its extras and its date."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.logs import discovery, sentences
from ctdo_tools.data.logs.clock_lines import ClockLines
from ctdo_tools.data.logs.deployments import Deployments
from ctdo_tools.data.logs.run_settings import Overrides, Run, Settings
from ctdo_tools.data.logs.utc import ClockState, Dated, Dater, Step
from ctdo_tools.data.options import ReadOptions

_LOOK_AHEAD = 20000  # lines: the live output repeats its header every minute
_MOST_PROBLEMS = 20
_JUMP_MS = 3000
# Whatever its checksum, a line of this shape was one record, and so hides no $PCTDT.
_RECORD_SHAPE = re.compile(rf"\$PCTDO(,[-.\d]*){{{len(sentences.FIELDS) + 1}}}\*\w\w\s*")
_Parsed = tuple[int, str, sentences.Sentence | sentences.Damaged | None]


class Entry(NamedTuple):
    """A record, or with no `record`, a damaged line."""

    file: str
    line: int
    run: Run
    record: sentences.Record | None
    extras: dict[str, str]
    problem: str = ""
    starts: bool = False  # it is the first of its run that was found
    reset: object = None  # why that run began, if its header says
    missing: int = 0  # records just before it
    clock: ClockState = ClockState()


class _NoRecords(UserError):
    """A log that is whole, but of a start that recorded nothing."""


def _parsed(file: InputFile) -> Iterator[_Parsed]:
    for number, line in file:
        try:
            yield number, line, sentences.parse(line)
        except sentences.Damaged as error:
            if number == file.unterminated:
                file.warn(f"{file.name} ends in the middle of line {number}")
            if f"{sentences.START}H" in line:
                file.warn(f"line {number} is a damaged header, in {file.name}", kind="header")
            yield number, line, error.with_traceback(None)


class LogStream:
    """The entries of one open log, or of several, any of which may prove to be unreadable."""

    def __init__(
        self, given: InputFile | list[discovery.LogFile], options: ReadOptions, messages: Messages
    ) -> None:
        self._messages = messages
        self.overrides, self._encoding = Overrides(options), options.encoding
        self.count = 1 if isinstance(given, InputFile) else len(given)
        self.last_problems: dict[str, str] = {}  # the last that each source reported
        self.advice = ""  # the last, as an early one may be from low oxygen
        self._dater: Dater[Entry] = Dater()
        self._last: Entry | None = None  # that was a record
        self._step: Step  # of that record
        self.deployments = Deployments(options.name or ())
        self.empty_logs = 0  # of starts that recorded nothing
        self.clock = ClockLines()
        self._disk_errors = 0
        self._is_resumed = False  # this file takes up a run whose last file failed
        entries = self._all(given)
        if options.dates is not None:
            entries = _with_dates(entries, iter(options.dates))
        # The first record shows the header, and that there is something to read.
        early = [next(entries)]
        self._entries = itertools.chain(early, entries)
        self.first_run = early[0].item.run
        if isinstance(given, InputFile):
            path = Path(given.name)  # a pipe cannot be read twice
            given = [discovery.survey(path, self._encoding)] if path.is_file() else []
        named = (name for log in given for name in log.extras)
        self.extras = [*dict.fromkeys((*named, *self.first_run.extras))]

    def __iter__(self) -> Iterator[Dated[Entry]]:
        return self._entries

    def _all(self, given: InputFile | list[discovery.LogFile]) -> Iterator[Dated[Entry]]:
        if isinstance(given, InputFile):
            yield from self._entries_of(given, False)
        else:
            for done, log in enumerate(given):
                before = self._last
                try:
                    with InputFile(str(log.path), self._messages, self._encoding) as file:
                        for dated in self._entries_of(file, log.follows(given[done - 1])):
                            self._messages.fraction_read = done / self.count
                            yield dated
                except _NoRecords:
                    self.empty_logs += 1
                except (UserError, OSError) as error:
                    what = "" if self._last is before else "the rest of "
                    discovery.left_out(log.path, error, self._messages, what)
                    self._dater.lose()
        if unmatched := self.deployments.unmatched():
            raise UserError(unmatched)
        if not self._last:
            raise UserError("none of the logs has a record that can be used")
        self.clock.new_file(0)
        self._dater.flush()
        yield from self._dater.ready()

    def _first_header(self, file: InputFile) -> tuple[Settings, Iterator[_Parsed]]:
        """Return the first valid header, and an iterator over all lines.

        That includes those before the header, since a live stream has records there.
        """
        stream, early = _parsed(file), []
        for number, line, found in itertools.islice(stream, _LOOK_AHEAD):
            early.append((number, line, found))
            if isinstance(found, sentences.Header) and found.settings:
                return found.settings, itertools.chain(early, stream)
        if "measured" not in self.overrides.given:
            raise UserError(f"{file.name} has no valid header: give the config with --calibration")
        return {}, itertools.chain(early, stream)

    def _entries_of(self, file: InputFile, follows: bool) -> Iterator[Dated[Entry]]:
        header, stream = self._first_header(file)
        dater, before = self._dater, self._last
        run = before.run if before and before.run.has(header) else Run(header, self.overrides)
        extras, corrupt = None, 0  # since the last record
        last_time: sentences.Utc | None = None
        dater.new_file()
        self._is_resumed = False
        self.clock.new_file(discovery.LogFile(Path(file.name)).number)
        is_wanted, has_records, is_damaged = self.deployments.wants(run.header), False, False
        for number, line, found in stream:
            if isinstance(found, sentences.Header):
                header = found.settings
                run = run if run.has(header) else Run(header, self.overrides)
                is_wanted = self.deployments.wants(header)
                dater.header()
            elif isinstance(found, sentences.Record):
                has_records = True
                if found.has_measurement:
                    self.deployments.add(run.header, file.name)
            if not is_wanted:
                continue
            if isinstance(found, sentences.Damaged):
                is_damaged = True
                if _RECORD_SHAPE.fullmatch(line):
                    corrupt += 1
                else:
                    dater.lose()
                dater.other(Entry(file.name, number, run, None, {}, str(found)))
            elif line.rfind("$") > 0 or not line.isascii() or not line.strip().isprintable():
                dater.lose()  # there is junk, which may be all that is left of a line
            if isinstance(found, sentences.Record):
                is_first = self._last is before
                entry = Entry(file.name, number, run, found, _named(extras, run, found))
                self._add_record(entry, found, header, corrupt, is_first, follows)
                header, extras, corrupt = {}, None, 0
            elif isinstance(found, sentences.Untrusted):
                self.clock.untrusted(found)
            elif isinstance(found, sentences.Utc):
                self._add_time(found, last_time, file)
                last_time = found
            elif isinstance(found, sentences.Extras):
                extras = found
            elif isinstance(found, sentences.Status):
                self._add_status(found, run, file.name)
            yield from dater.ready()
        if not has_records:
            cause = f" (it began with a reset by {header['reset']})" if header.get("reset") else ""
            kind = UserError if is_damaged else _NoRecords
            raise kind(f"{file.name} has no valid records{cause}")

    def _add_record(
        self,
        entry: Entry,
        record: sentences.Record,
        header: Settings,
        corrupt: int,
        is_first: bool,
        follows: bool,
    ) -> None:
        """Work out how a record follows the last, and pass it to be dated.

        `header` is one that came since the last record, and `is_first` says that it is its file's
        first.
        """
        sequence, time_ms = record.sequence, record.time_ms
        missing, starts, introduced = 0, True, True
        if last := self._last:
            missing = sequence - self._step.sequence - 1
            introduced = is_first or entry.run is not last.run
            starts = missing < 0 or time_ms < self._step.time_ms
            is_new_file = is_first and missing != corrupt and not self._is_resumed
            starts |= entry.run is not last.run or is_new_file
        # Two runs of one config can fill their files at the same record.
        after_gap = missing > corrupt or (is_first and not follows)
        clock = self.clock.state(entry.run.header, time_ms, starts, after_gap)
        if starts:
            entry = entry._replace(starts=True, reset=header.get("reset"), clock=clock)
        else:
            entry = entry._replace(missing=missing, clock=clock)
        self._last = entry
        self._step = Step(sequence, time_ms, entry.run.interval_ms, starts, introduced, after_gap)
        self._dater.record(entry, self._step)

    def _add_time(self, time: sentences.Utc, last: sentences.Utc | None, file: InputFile) -> None:
        self._dater.time(time)
        self.clock.time(time)
        if time.unix_s is None:
            return
        if time.text not in ("ok", "set"):
            self.last_problems["dates"] = f"warning: the board said of its dates: {time.text}"
        was_ms = last.unix_ms(time.time_ms) if last and time.text == "set" else None
        if was_ms is not None and abs(jump_ms := 1000 * time.unix_s - was_ms) > _JUMP_MS:
            how = f"{'forward' if jump_ms > 0 else 'back'} by {dates.duration(abs(jump_ms))}"
            text = f"the clock was set {how} at {dates.iso(was_ms)}, in {file.name}"
            file.warn(f"{text}: the dates before or after that are wrong", kind="set")

    def _add_status(self, status: sentences.Status, run: Run, file: str) -> None:
        if status.source == "log" and " after a disk error" in status.text:
            self._is_resumed = status.text.startswith("resumed")
            self._disk_errors += 1
            self.last_problems["disk"] = (
                f"disk errors after which the log went on: {self._disk_errors}"
            )
        if status.source == "log" and status.text == sentences.DISK_FULL:
            text = f"warning: the disk was full, and the board logged nothing after {file}"
            self.last_problems["full"] = text
        elif status.text != "ok" and (
            status.source in self.last_problems or len(self.last_problems) < _MOST_PROBLEMS
        ):
            where = f" of {file}" if self.count > 1 else ""
            self.last_problems[status.source] = (
                f"at {status.time_ms / 1000:.0f} s{where} it said {status}"
            )
        if (advice := run.advice(status)) is not None:
            self.advice = advice


def _named(extras: sentences.Extras | None, run: Run, record: sentences.Record) -> dict[str, str]:
    if extras and extras.time_ms == record.time_ms and len(extras.cells) == len(run.extras):
        return dict(zip(run.extras, extras.cells, strict=True))
    return {}


def _with_dates(
    entries: Iterator[Dated[Entry]], dates_s: Iterator[float]
) -> Iterator[Dated[Entry]]:
    for dated in entries:
        if dated.item.record and math.isfinite(unix_s := next(dates_s, math.nan)):
            dated.reconstructed_ms = round(1000 * unix_s)
        yield dated
