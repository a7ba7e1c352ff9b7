"""What a config would write to its log in a simulated sea, from which to estimate its size."""

import itertools
import math
import random
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ctdo import compute
from ctdo.instrument import record
from ctdo.salinity import conductivity
from ctdo.sensors.base import MEASURED

if TYPE_CHECKING:
    from ctdo._types import Settings

TIDE = "±1 in salinity, ±0.5 °C, ±1.5 dbar and ±10 µmol/L"
# Salinity, °C, dbar and µmol/L: the mean, the tide, and the eddies' standard deviation.
_SEA = ((33.0, 1.0, 0.03), (12.0, 0.5, 0.04), (50.0, 1.5, 0.05), (250.0, 10.0, 1.0))
_NOISE = (3e-4, 2e-4, 0.005, 0.1, 0.003, 0.005)  # in each of MEASURED
_TIDE_MS = 12.42 * 3_600_000
_EDDY_MS = _HOUR_MS = 3_600_000
_UNIX_S = 1_800_000_000  # only its length matters
_IDLE_MS = 2000  # as in instrument/_commands.py
_BATCH_BYTES = 1024  # as in instrument/log.py


class _Sea:
    """Tidal water with eddies, as noisy sensors read it."""

    def __init__(self, measured: list[str]) -> None:
        self.noise_source, self._measured = random.Random(0), measured
        self._eddies, self._time_ms = [0.0] * len(_SEA), 0

    def record(self, sequence: int, time_ms: int) -> bytes:
        """Return the record of a sample at this time."""
        gauss, kept = self.noise_source.gauss, math.exp((self._time_ms - time_ms) / _EDDY_MS)
        self._eddies = [kept * x + gauss(0, math.sqrt(1 - kept * kept)) for x in self._eddies]
        self._time_ms, tide = time_ms, math.sin(2 * math.pi * time_ms / _TIDE_MS)
        s, t, p, o2 = (
            mean + swing * tide + size * eddy
            for (mean, swing, size), eddy in zip(_SEA, self._eddies, strict=True)
        )
        true = (conductivity(s, t, p), t, p, o2, t, 50 - o2 / 15)
        read = [gauss(value, noise) for value, noise in zip(true, _NOISE, strict=True)]
        s, sigma_t, percent, per_kg, _ = compute(*read[:4])
        oxygen = 1.0 if {"oxygen", "phase"} & set(self._measured) else math.nan  # a mask
        pairs = zip(MEASURED, read, strict=True)
        inputs = [value if name in self._measured else math.nan for name, value in pairs]
        inputs.append(oxygen * gauss(1000, 20))  # its age
        result = (s, sigma_t, oxygen * percent, oxygen * per_kg, 0)
        return record.sample(sequence, time_ms, inputs, result)


def _samples(
    settings: "Settings", wake_ms: float, burst: int, first: int
) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the time and the lines of each sample, from number `first` on."""
    sea = _Sea(settings["measured"])
    status_ms = int(first // burst * wake_ms)
    for sequence in itertools.count(first):
        wake, place = divmod(sequence, burst)
        time_ms = int(wake * wake_ms) + place * settings.get("burst_ms", 0)
        lines = [sea.record(sequence, time_ms)]
        if extras := [
            b"%.3f" % sea.noise_source.gauss(12, 0.01) for _ in settings.get("extras", ())
        ]:
            lines.insert(0, record.sentence(b"X", [b"%d" % time_ms, *extras]))
        if time_ms - status_ms >= _HOUR_MS:
            status_ms, counts = time_ms, record.counts(good=sequence)
            lines += [record.status(time_ms, name, counts, "ok") for name in settings["drivers"]]
            if settings.get("clock"):
                times = [b"%d" % each for each in (time_ms, _UNIX_S + time_ms // 1000)]
                lines.insert(0, record.sentence(b"T", [*times, b"ok"]))
        yield time_ms, lines


def writes(
    settings: "Settings", wake_ms: float, burst: int, first: int, count: int
) -> Iterator[list[bytes]]:
    """Yield the lines of `count` records, grouped as the log writes them, at a cost for each."""
    wait_ms = 1000 * settings["log_sync_s"] - settings["interval_ms"]
    if not settings.get("autostart", True):  # it syncs when it has been idle for that long
        wait_ms = min(wait_ms, _IDLE_MS) if wake_ms > _IDLE_MS else wait_ms
    held: list[bytes] = []
    due_ms = 0
    for time_ms, lines in itertools.islice(_samples(settings, wake_ms, burst, first), count):
        if held and (time_ms > due_ms or sum(map(len, held)) >= _BATCH_BYTES):
            yield held
            held = []
        due_ms = due_ms if held else time_ms + wait_ms
        held += lines
    yield held
