"""All that is known of the instrument from its lines so far. It draws nothing."""

import itertools
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ctdo_tools.data.logs import sentences
from ctdo_tools.device.live.counts import Counts
from ctdo_tools.device.live.history import PlotHistory
from ctdo_tools.device.live.values import Reading, ValueReader

_WAITING = 6100  # a minute's records at the fastest rate, which is the wait for a header
_SOURCES = 16
_FLAG_BITS = 32
_REPEAT_S = 2.0  # a repeated header comes straight after a record; a new start's does not
_HELD_S = 0.5  # what a board kept for want of a reader comes as soon as the port opens
_UNKNOWN_INTERVAL_S = 4.0


@dataclass(frozen=True)
class ReceivedRecord:
    """A record, with when it came and what the lines around it add."""

    sample: sentences.Record
    arrived: float  # by the host's clock
    seconds: float  # by the board's, continued through restarts
    is_consecutive: bool
    may_be_old: bool
    unix_ms: int | None
    extras: list[str]


@dataclass(frozen=True)
class SensorReport:
    """A status sentence, and when it came by the host's clock."""

    status: sentences.Status
    arrived: float


def named_extras(header: sentences.Header | None, cells: list[str]) -> Iterator[tuple[str, str]]:
    """Pair each of the EXTRAS with its name. Until the header comes, they are numbered."""
    numbered = (f"extra_{number}" for number in itertools.count(1))
    return zip(itertools.chain(header.extras if header else (), numbered), cells, strict=False)


class State:
    """What the full screen shows. One thread feeds it, and another may look under `lock`."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.lock = threading.Lock()
        self.clock = clock
        self.counts = Counts()
        self.is_connected = True
        self.header: sentences.Header | None = None
        self.header_problem = ""
        self.time: sentences.Utc | None = None
        self.health: dict[str, SensorReport] = {}
        self.record: ReceivedRecord | None = None
        self.reading: Reading | None = None
        self.flagged: dict[int, float] = {}  # when each bit was last set
        self.message = ""  # the last reply, or line that was not a sentence
        self.message_arrived = -math.inf
        self._reader = ValueReader()
        # Never mixed, as they may be 10 dbar apart.
        self._corrected, self._raw = PlotHistory(), PlotHistory()
        self._waiting: deque[ReceivedRecord] = deque(maxlen=_WAITING)
        self._extras: sentences.Extras | None = None
        self._since_header: deque[sentences.Sentence] = deque(maxlen=2 * _SOURCES)
        self._opened = -math.inf
        self._was_away = False
        self._step_s = _UNKNOWN_INTERVAL_S

    @property
    def history(self) -> PlotHistory:
        """The points to plot: raw ones until the header has come."""
        return self._raw if self.reading and self.reading.is_raw else self._corrected

    def clear_history(self) -> None:
        """Forget all that was plotted."""
        self._corrected, self._raw = PlotHistory(), PlotHistory()
        self._waiting.clear()

    def age_s(self) -> float:
        """Return the time since the last record came."""
        return self.clock() - self.record.arrived if self.record else math.inf

    def is_stale(self) -> bool:
        """Return whether the next record is overdue, or the port has been away since."""
        interval_ms = self.header.settings.get("interval_ms") if self.header else None
        interval_s = interval_ms / 1000 if isinstance(interval_ms, int) else self._step_s
        return self._was_away or self.age_s() > interval_s + min(max(interval_s, 2.0), 30.0)

    def connect(self, is_connected: bool) -> None:
        """Record that the port has opened, or gone."""
        with self.lock:
            self.is_connected = is_connected
            if is_connected:
                self._opened = self.clock()
            else:
                self._was_away = True
                self._since_header.clear()

    def show(self, line: str) -> None:
        """Update the state from one line."""
        with self.lock:
            try:
                found = sentences.parse(line)
            except sentences.Damaged:
                self.counts.damaged += 1
                return
            if isinstance(found, sentences.Record):
                self._sample(found)
            elif isinstance(found, sentences.Extras):
                self._extras = found
            elif isinstance(found, sentences.Reply):
                self.message, self.message_arrived = f"{found.command}: {found.text}", self.clock()
            elif found:
                if isinstance(found, sentences.Header):
                    self._since_header.clear()
                if self._since_header or isinstance(found, sentences.Header):
                    self._since_header.append(found)
                self._learn(found)
            elif line.strip() and sentences.START not in line:
                self.message, self.message_arrived = line.strip(), self.clock()

    def _learn(self, found: sentences.Sentence) -> None:
        if isinstance(found, sentences.Utc):
            self.time = found
        elif isinstance(found, sentences.Status):
            if found.source in self.health or len(self.health) < _SOURCES:
                self.health[found.source] = SensorReport(found, self.clock())
        elif isinstance(found, sentences.Header) and found != self.header:
            self._take_header(found)

    def _take_header(self, header: sentences.Header) -> None:
        if self.header:
            self._forget_run()
        self.header = header
        try:
            self._reader = ValueReader(header)
        except ValueError as error:
            self.header_problem = str(error)
            return
        if self.age_s() < _REPEAT_S and not self._was_away:
            self._replot_waiting()

    def _replot_waiting(self) -> None:
        """Work out again the records that came before their header."""
        while self._waiting:
            self._plot(self._waiting.popleft())

    def _forget_run(self) -> None:
        """Forget what the last run said. The next may have another config, sensors and date."""
        self.header, self.header_problem, self.time = None, "", None
        self.health = {}
        self._reader, self._raw = ValueReader(), PlotHistory()
        self._waiting.clear()

    def _sample(self, sample: sentences.Record) -> None:
        now, last, time_ms = self.clock(), self.record, int(sample.values["time_ms"])
        restarted, lost = self.counts.add(sample.values["sequence"])
        step_s = (time_ms - last.sample.values["time_ms"]) / 1000 if last else 0.0
        # While the port was away, a restart or another board can pass for a gap.
        if restarted or step_s < 0 or (lost and self._was_away):
            self._forget_run()
            for sentence in self._since_header:
                self._learn(sentence)
            self._corrected.restart()
            step_s, is_consecutive = now - last.arrived if last else 0.0, False
        elif is_consecutive := bool(last and not lost):
            self._step_s = step_s
        self._since_header.clear()
        self._was_away = False
        self.health.pop("start-up", None)  # it has started after all
        extras = self._extras.cells if self._extras and self._extras.time_ms == time_ms else []
        self._extras = None
        self.record = ReceivedRecord(
            sample,
            arrived=now,
            seconds=last.seconds + step_s if last else 0.0,
            is_consecutive=is_consecutive,
            may_be_old=now - self._opened < _HELD_S,
            unix_ms=self.time.unix_ms(time_ms) if self.time else None,
            extras=extras,
        )
        if bits := int(sample.values["flags"]):
            self.flagged |= {1 << n: now for n in range(_FLAG_BITS) if bits >> n & 1}
        if self.header and not self.header_problem:
            self._replot_waiting()
        else:
            self._waiting.append(self.record)
        self._plot(self.record)

    def _plot(self, record: ReceivedRecord) -> None:
        self.reading = self._reader.read(record.sample)
        self.history.add(record.seconds, self.reading, record.is_consecutive)
