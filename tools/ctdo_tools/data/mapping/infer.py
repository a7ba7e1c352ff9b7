"""Infer the conductance coefficient and the optode's salinity setting from derived columns."""

import dataclasses
import math
import statistics

from ctdo import air, oxygen_units
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.mapping.select import ColumnSelector
from ctdo_tools.data.options import ALREADY_COMPENSATED, ReadOptions
from ctdo_tools.data.table.input_columns import InputColumns, SampleRows, median_difference
from ctdo_tools.data.table.quantities import Column

COEFFICIENTS = {0.020: "Sea-Bird", 0.0191: "RBR and YSI"}  # per °C, of specific conductance
_FRESH = 0.5  # up to this salinity, compensation is under 0.3 %
_AGREES = 0.01  # as a share of the saturation: the fits differ by less


def with_coefficient(
    inputs: InputColumns, salinity: Column | None, sample: SampleRows, description: list[str]
) -> InputColumns:
    """Find the coefficient of specific conductance that gives the file's salinity, or else ask."""
    column = inputs.salinity_source
    if not isinstance(column, Column) or column.quantity != "specific" or inputs.per_c is not None:
        return inputs
    tried = [dataclasses.replace(inputs, per_c=per_c) for per_c in COEFFICIENTS]
    if salinity:
        in_file, step = sample.values(salinity), max(sample.resolution(salinity), 0.002)
        misses = [median_difference(sample.salinities(each), in_file) for each in tried]
        if min(misses) <= step and max(misses) > 2 * step:
            best = tried[misses.index(min(misses))]
            description.append(
                f"--specific {best.per_c} is taken, as it gives the file's own salinity"
            )
            return best
    known = ", ".join(f"{maker} {per_c}" for per_c, maker in COEFFICIENTS.items())
    raise UserError(
        f"{column.label!r} is specific conductance, referred to 25 °C: give --specific with the "
        f"instrument's coefficient ({known}), or 0 if it is in situ after all"
    )


def _setting_shown(inputs: InputColumns, saturation: Column, sample: SampleRows) -> float | None:
    """Find whether the water's salinity, or 0, links the file's oxygen to its saturation."""
    assert inputs.oxygen
    waters, percents = sample.waters(inputs), sample.values(saturation)
    rows = zip(waters, sample.values(inputs.oxygen), percents, strict=True)
    usable = [(water, o2, percent) for water, o2, percent in rows if percent > 5 and o2 > 0]
    for setting in (ALREADY_COMPENSATED, 0.0):
        shares = [
            oxygen_units.convert(
                o2, str(inputs.oxygen.unit), "%", 0.0 if setting == 0 else s, t, 0.0, hpa
            )
            / percent
            for (s, t, _, hpa), o2, percent in usable
        ]
        if median_difference(shares, [1.0] * len(shares)) < _AGREES:
            return setting
    return None


def _lacks_salinity(selector: ColumnSelector, options: ReadOptions, sample: SampleRows) -> bool:
    """Return whether the logger measured no salinity, and so can only have assumed one."""
    salinities = {v for v in sample.values(selector.salinity() or math.nan) if not math.isnan(v)}
    is_setting = len(salinities) < 2 and options.salinity not in salinities
    return is_setting and not selector.with_quantity("conductivity", "specific")


def with_optode_setting(
    inputs: InputColumns,
    selector: ColumnSelector,
    options: ReadOptions,
    sample: SampleRows,
    description: list[str],
) -> InputColumns:
    """Take the optode's salinity setting from the options or the file, or else ask."""
    oxygen, setting = inputs.oxygen, options.optode_salinity
    if not oxygen or oxygen.unit in ("%", "hPa"):
        if setting is not None:
            raise UserError("--optode-salinity applies only to an oxygen concentration column")
        return inputs
    if (
        setting is None
        and (options.salinity or 0) > _FRESH
        and _lacks_salinity(selector, options, sample)
    ):
        saturation = selector.saturation()
        setting = _setting_shown(inputs, saturation, sample) if saturation else None
        question = (
            f"{oxygen.label!r} is from a logger that did not measure salinity, and most assume "
            "fresh water: give --optode-salinity 0, or the salinity that it was set to, or "
            "none if the file has been compensated"
        )
        if setting == 0:
            description.append("--optode-salinity 0 is taken, as the file's saturation shows it")
        elif setting is None and str(oxygen.unit).startswith("mg"):  # as fresh-water loggers have
            raise UserError(question)
        elif setting is None:
            description.append(f"warning: oxygen is taken to be compensated already. {question}")
    return dataclasses.replace(
        inputs, optode_salinity=None if setting == ALREADY_COMPENSATED else setting
    )


def density_scale(name: str, column: Column, sample: SampleRows) -> tuple[float, float]:
    """Return the gain and offset from a column to the result `name`, in kg/m³.

    Water is never near 30 kg/m³, or 1, so its values show which it holds.
    """
    values = [value for value in sample.values(column) if math.isfinite(value)]
    middle = statistics.median(values) if values else 1000.0
    gain = 1000.0 if column.unit == "g/cm3" else 1.0
    if name == "density" and not column.unit and 0.98 < middle < 1.06:
        gain = 1000.0
    to_density = 1000.0 if middle * gain < 500 else 0.0  # the column is an anomaly
    return gain, to_density if name == "density" else to_density - 1000.0


def implied_air_hpa(rows: list[tuple[float, float, float]], assumed_hpa: float) -> float:
    """Find the file's air pressure from rows of salinity, temperature and a saturation ratio.

    The ratio is the computed saturation, under air of `assumed_hpa`, over the file's.
    """
    found = (
        air.dry_air_hpa(s, t, assumed_hpa) * share + air.vapour_pressure_hpa(s, t)
        for s, t, share in rows
    )
    return statistics.median([hpa for hpa in found if not math.isnan(hpa)] or [math.nan])
