"""Run the firmware on a recording's rows, in batches, on any target."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ctdo import flags as bits
from ctdo.constants import ATMOSPHERE_HPA
from ctdo_tools.data.analysis.drift_factors import DriftFactors
from ctdo_tools.data.logs import oxygen_drift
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


def _start(target: Target, settings: FileSettings | LogSettings, is_adjusted: bool) -> None:
    """Make the target's `_replay`. A board has only a REPL, so settings reach it as a program."""
    module = "replay"
    if isinstance(settings, LogSettings):
        module, name = ("adjusted", "AdjustedReplay") if is_adjusted else (module, "LogReplay")
        call = f"{name}(_kernel, {json.dumps(settings.values)!r})"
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
    target.run(f"from ctdo_tools.targets.on_target import {module}\n_replay = {module}.{call}")


def _arguments(
    row: Row, has_air: bool, factor: float | None, offset_dbar: float | None
) -> Sequence[float]:
    """Return the arguments of `_replay.row`, for a row that has inputs."""
    inputs = row.inputs
    assert inputs
    if isinstance(inputs, LogInputs):
        plain = *divmod(inputs.time_ms, 60000), inputs.sensor_flags, *inputs.measured
        if factor is None and offset_dbar is None:
            return plain
        return *plain, 1.0 if factor is None else factor, offset_dbar or 0.0
    if offset_dbar:
        inputs = inputs._replace(pressure_dbar=inputs.pressure_dbar - offset_dbar)
    return inputs if has_air else inputs[:-1]


def _with_qc(result: Result, row: Row) -> Result:
    """Add the flags of the file's QC codes, and drop the results of a value that failed."""
    result = result._replace(flags=int(result.flags) | row.qc_flags | row.test_flags)
    qc_flags = row.qc_flags
    if qc_flags & bits.CTD_FAIL:
        result = result._replace(**_OF_THE_CTD)
    if qc_flags & (bits.CTD_FAIL | bits.OXYGEN_FAIL):
        result = result._replace(**_OF_OXYGEN)
    return result._replace(sensor_flags=int(result.sensor_flags) | qc_flags)


def _drift_factors(settings: FileSettings | LogSettings) -> DriftFactors | None:
    values = settings.values if isinstance(settings, LogSettings) else {}
    drift = oxygen_drift.parse(values.get(oxygen_drift.KEY))
    return DriftFactors(drift) if drift else None


def recompute(
    target: Target,
    recording: Recording,
    pressure_offset: Callable[[int, Row], float] | None = None,
) -> Iterator[tuple[Row, Result]]:
    """Yield each row with its result, from a target on which `load_kernel` has been called.

    `pressure_offset` gives the dbar to subtract in a row, from its index and the row.
    """
    settings, batch, arguments = recording.settings, list[Row](), list[Sequence[float]]()
    has_air = isinstance(settings, FileSettings) and math.isnan(settings.air_hpa)
    factors = _drift_factors(settings)
    is_adjusted = bool(factors or pressure_offset)

    def results() -> Iterator[tuple[Row, Result]]:
        found = map(Result._make, target.map("_replay.row", arguments))
        for row in batch:
            result = next(found) if row.inputs else _UNREAD
            yield row, _with_qc(result, row) if row.qc_flags or row.test_flags else result
        batch.clear()
        arguments.clear()

    if not recording.is_log:
        _start(target, settings, is_adjusted)
    for index, row in enumerate(recording.rows):
        if row.new_run or len(batch) == BATCH:
            yield from results()
        if row.new_run:
            _start(target, row.new_run, is_adjusted)
            if is_adjusted:
                row = row._replace(new_run=replace(row.new_run, is_overridden=True))
        batch.append(row)
        if row.inputs:
            factor = factors.of(row) if factors else None
            offset_dbar = pressure_offset(index, row) if pressure_offset else None
            arguments.append(_arguments(row, has_air, factor, offset_dbar))
    if factors:
        factors.sum_up(recording.messages)
    yield from results()
