"""Find a pressure sensor's offset from the samples that it took in air."""

import bisect
import itertools
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from ctdo import flags as bits
from ctdo.sensors.base import CONDUCTIVITY, PRESSURE
from ctdo_tools.common import dates
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.recording import LogInputs, Recording, Row

_MOST_DBAR = 5.0
_DAMP_MS_CM = (
    0.02  # the most that a drained cell reads. So can a lake, so the water must be wetter
)
_FEWEST = 3  # samples in air between two in water: fewer may be a bubble or a garbled line
_STEADY_DBAR = 0.5  # between the quartiles: more than the weather, and less than a tide
_USUAL_CHANGE_DBAR = 1.0
_LONGEST_S = 3600  # a long spell is taken in parts, so that the water gets the nearest
_MOST_LISTED = 6


class _Sample(NamedTuple):
    """A sample that may be in air."""

    row: int
    number: int  # of the samples with a conductivity and a pressure, up to this one
    run: int
    unix_s: float
    dbar: float
    conductivity: float
    is_dry: bool  # whatever the water is like


class Spell(NamedTuple):
    """Consecutive samples in air, and their median pressure."""

    first_row: int
    last_row: int
    first_s: float  # since 1970, or NaN
    last_s: float
    samples: int
    dbar: float


class PressureOffsets:
    """The offset in each row: level in a spell, straight between two, and held beyond them."""

    def __init__(self, spells: list[Spell]) -> None:
        self.spells = spells
        self._starts = [each.first_row for each in spells]

    def at(self, index: int, row: Row) -> float:
        """Return the dbar to subtract in the row of this index."""
        begun = bisect.bisect_right(self._starts, index)
        before = self.spells[max(begun - 1, 0)]
        if index <= before.last_row or begun == len(self.spells):
            return before.dbar
        after, time_s = self.spells[begun], row.time.unix_s
        if before.last_s <= time_s < after.first_s:
            share = (time_s - before.last_s) / (after.first_s - before.last_s)
        else:  # there are no dates to go by
            share = (index - before.last_row) / (after.first_row - before.last_row)
        return before.dbar + share * (after.dbar - before.dbar)

    def describe(self) -> str:
        """Say what is subtracted, for the user and the metadata."""
        spells, texts = self.spells, []
        for each in spells if len(spells) <= _MOST_LISTED else (spells[0], spells[-1]):
            is_dated = 0 <= each.first_s < 2**32
            where = (
                dates.iso_second(int(each.first_s)) if is_dated else f"row {each.first_row + 1}"
            )
            texts.append(f"{each.dbar:+.3f} dbar at {where} (median of {each.samples})")
        if len(spells) > _MOST_LISTED:
            others = [each.dbar for each in spells[1:-1]]
            texts.insert(1, f"{len(others)} more of {min(others):+.3f} to {max(others):+.3f} dbar")
        how = "interpolated between " if spells[1:] else ""
        return f"pressure is less its reading in air: {how}{', '.join(texts)}"


def check_options(options: ReadOptions, recording: Recording) -> None:
    """Raise UserError if a file's rows have fixed values, which would pass for readings in air."""
    if not recording.is_log and (options.salinity, options.pressure) != (None, None):
        raise UserError("--zero-pressure needs measured conductivity and pressure, not fixed ones")


def _is_measured(row: Row, result: Result) -> bool:
    """Return whether a row has a conductivity and a pressure from its sensors."""
    if isinstance(row.inputs, LogInputs):
        return math.isfinite(row.inputs.measured[CONDUCTIVITY] + row.inputs.measured[PRESSURE])
    return (
        math.isfinite(result.conductivity + result.pressure) and not row.qc_flags & bits.CTD_FAIL
    )


def _in_air(
    results: Iterator[tuple[Row, Result]], from_salinity: bool
) -> tuple[list[_Sample], set[int]]:
    """Return the samples in air, and the `number` of each sample that starts or ends a run."""
    found, ends, boards = [], {1}, set[str]()
    count = run = 0
    water = last = 0.0
    for index, (row, result) in enumerate(results):
        if row.new_run:
            run += 1
            ends |= {count, count + 1}
            boards.add(str(row.new_run.header.get("board") or ""))
        if not _is_measured(row, result):
            continue
        count, c = count + 1, result.conductivity
        water, last = max(water, min(c, last)), c  # two in a row, as one may be garbled
        # A file's own salinity may be 0 in a lake.
        is_dry = bool(int(result.flags) & bits.DRY_CELL) and not from_salinity
        if abs(result.pressure) <= _MOST_DBAR and (is_dry or c < _DAMP_MS_CM):
            found.append(_Sample(index, count, run, row.time.unix_s, result.pressure, c, is_dry))
    if len(boards - {""}) > 1:
        raise UserError("--zero-pressure is for one board at a time: choose it with --name")
    in_air = [each for each in found if each.is_dry or each.conductivity < 0.1 * water]
    return in_air, ends | {count}


def _parts(samples: list[_Sample]) -> Iterator[Spell]:
    """Split a spell into hours of about equal length, if it has dates."""
    start_s, length_s = samples[0].unix_s, samples[-1].unix_s - samples[0].unix_s + 1
    part_s = length_s / math.ceil(length_s / _LONGEST_S) if length_s > 0 else math.nan

    def number(sample: _Sample) -> float:
        found = (sample.unix_s - start_s) // part_s
        return 0 if math.isnan(found) else found

    for _, group in itertools.groupby(samples, number):
        part = list(group)
        dbar = statistics.median(each.dbar for each in part)
        yield Spell(part[0].row, part[-1].row, part[0].unix_s, part[-1].unix_s, len(part), dbar)


def find(
    results: Iterator[tuple[Row, Result]], from_salinity: bool, messages: Messages
) -> PressureOffsets:
    """Find the offsets from a whole recording's uncorrected `results`."""
    (in_air, ends), spells, unsteady = _in_air(results, from_salinity), list[Spell](), 0
    for _, group in itertools.groupby(enumerate(in_air), lambda n: (n[1].number - n[0], n[1].run)):
        samples = [sample for _, sample in group]
        if len(samples) < _FEWEST and not {samples[0].number, samples[-1].number} & ends:
            continue
        pressures = sorted(each.dbar for each in samples)
        quarter = len(pressures) // 4
        if pressures[-1 - quarter] - pressures[quarter] > _STEADY_DBAR:
            unsteady += len(samples)
        else:
            spells += _parts(samples)
    if unsteady:
        messages.warn(
            f"--zero-pressure: {unsteady} samples with a dry cell are not used, "
            "as their pressure varies too much for air"
        )
    if not spells:
        raise UserError(
            "--zero-pressure found no samples in air, with a dry cell and a steady pressure "
            f"within {_MOST_DBAR:g} dbar of zero. If the pressure is absolute, the file must be "
            "read as that. Otherwise leave the option out"
        )
    offsets = [each.dbar for each in spells]
    if max(offsets) - min(offsets) > _USUAL_CHANGE_DBAR:
        messages.warn(
            f"--zero-pressure: the offset changes by {max(offsets) - min(offsets):.1f} dbar. "
            "Check that the cell was in air each time, and had not failed under water"
        )
    return PressureOffsets(spells)
