"""Run the firmware on a recording's rows, in batches, on any target."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ctdo import flags as bits
from ctdo.constants import ATMOSPHERE_HPA
from ctdo_tools.data.recording import FileSettings, LogInputs, LogSettings, Recording, Row
from ctdo_tools.targets.base import Target

BATCH = 2000


class Result(NamedTuple):
    """What the firmware computed for one row, and the water that it computed it for."""

    salinity: float = math.nan
    sigma_t: float = math.nan
    o2_sat_pct: float = math.nan
    o2_umol_kg: float = math.nan
    flags: float = 0  # a whole number, which a target sends as a float
    conductivity: float = math.nan
    temperature: float = math.nan
    pressure: float = math.nan
    sigma_theta: float = math.nan
    density: float = math.nan
    sensor_flags: float = 0  # less those of the board's range, spike and flat line tests

    @property
    def density_anomaly(self) -> float:
        """Return the in-situ density less 1000 kg/m³."""
        return self.density - 1000.0


_UNREAD = Result(flags=bits.CTD_MISSING | bits.OXYGEN_MISSING)
_OF_OXYGEN = dict.fromkeys(("o2_sat_pct", "o2_umol_kg"), math.nan)
_OF_THE_CTD = dict.fromkeys(("salinity", "sigma_t", "sigma_theta", "density"), math.nan)


def load_kernel(target: Target, name: str) -> bool:
    """Load the kernel that --kernel names, and return whether it is the published equations."""
    if name == "full":
        target.run("from ctdo import compute as _kernel")
        return True
    from ctdo_tools.targets import kernel_loader  # late, as it imports the kernel compiler

    return kernel_loader.load(target, name)


def _start(target: Target, settings: FileSettings | LogSettings) -> None:
    """Make the target's `_replay`. A board has only a REPL, so settings reach it as a program."""
    if isinstance(settings, LogSettings):
        call = f"LogReplay(_kernel, {json.dumps(settings.values)!r})"
    else:
        arguments = (
            ATMOSPHERE_HPA if math.isnan(settings.air_hpa) else settings.air_hpa,
            settings.oxygen_unit,
            settings.optode_applied,
            tuple(settings.foil) if settings.foil else None,
            settings.with_densities,
            settings.per_sigma_t,
        )
        call = f"FileReplay({'None' if settings.from_salinity else '_kernel'}, *{arguments!r})"
    target.run(f"from ctdo_tools.targets.on_target import replay\n_replay = replay.{call}")


def _arguments(rows: list[Row], has_air: bool) -> Iterator[Sequence[float]]:
    """Yield the arguments of `_replay.row`, for each row that has inputs."""
    for inputs in (row.inputs for row in rows if row.inputs):
        if isinstance(inputs, LogInputs):
            yield *divmod(inputs.time_ms, 60000), inputs.sensor_flags, *inputs.measured
        else:
            yield inputs if has_air else inputs[:-1]


def _with_qc(result: Result, row: Row) -> Result:
    """Add the flags of the file's QC codes, and drop the results of a value that failed."""
    result = result._replace(flags=int(result.flags) | row.qc_flags | row.test_flags)
    qc_flags = row.qc_flags
    if qc_flags & bits.CTD_FAIL:
        result = result._replace(**_OF_THE_CTD)
    if qc_flags & (bits.CTD_FAIL | bits.OXYGEN_FAIL):
        result = result._replace(**_OF_OXYGEN)
    return result._replace(sensor_flags=int(result.sensor_flags) | qc_flags)


def recompute(target: Target, recording: Recording) -> Iterator[tuple[Row, Result]]:
    """Yield each row with its result, from a target on which `load_kernel` has been called."""
    settings, batch = recording.settings, list[Row]()
    has_air = isinstance(settings, FileSettings) and math.isnan(settings.air_hpa)

    def results() -> Iterator[tuple[Row, Result]]:
        found = map(Result._make, target.map("_replay.row", [*_arguments(batch, has_air)]))
        for row in batch:
            result = next(found) if row.inputs else _UNREAD
            yield row, _with_qc(result, row) if row.qc_flags or row.test_flags else result
        batch.clear()

    if not recording.is_log:
        _start(target, settings)
    for row in recording.rows:
        if row.new_run or len(batch) == BATCH:
            yield from results()
        if row.new_run:
            _start(target, row.new_run)
        batch.append(row)
    yield from results()
