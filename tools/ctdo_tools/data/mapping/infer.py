"""What a name leaves open and the file's own results can settle. Otherwise the user is asked."""

import dataclasses
import math
import statistics

from ctdo import air, oxygen_units
from ctdo_tools.common.errors import UserError
from ctdo_tools.data.options import ALREADY_COMPENSATED, ReadOptions
from ctdo_tools.data.table.input_columns import InputColumns, SampleRows, median_difference
from ctdo_tools.data.table.quantities import Column

COEFFICIENTS = {0.020: "Sea-Bird", 0.0191: "RBR and YSI"}  # per °C, of specific conductance
_FRESH = 0.5  # up to this salinity, compensation is under 0.3 %
_AGREES = 0.01  # as a share of the saturation: the fits differ by less


def with_coefficient(
    inputs: InputColumns, salinity: Column | None, sample: SampleRows, description: list[str]
) -> InputColumns:
    """Specific conductance is undone with the one coefficient that gives the file's salinity."""
    column = inputs.salinity_source
    if not isinstance(column, Column) or column.quantity != "specific" or inputs.per_c is not None:
        return inputs
    tried = [dataclasses.replace(inputs, per_c=per_c) for per_c in COEFFICIENTS]
    if salinity:
        theirs, step = sample.values(salinity), max(sample.step(salinity), 0.002)
        misses = [
            median_difference([water[0] for water in sample.waters(each)], theirs)
            for each in tried
        ]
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
    """The logger's salinity, if it is the water's or 0: that links its oxygen to its per cent."""
    assert inputs.oxygen
    waters, percents = sample.waters(inputs), sample.values(saturation)
    rows = zip(waters, sample.values(inputs.oxygen), percents, strict=True)
    usable = [(water, o2, percent) for water, o2, percent in rows if percent > 5 and o2 > 0]
    for setting in (ALREADY_COMPENSATED, 0.0):
        shares = [
            oxygen_units.convert(
                o2, str(inputs.oxygen.unit), "%", s if setting else 0.0, t, 0.0, hpa
            )
            / percent
            for (s, t, _, hpa), o2, percent in usable
        ]
        if median_difference(shares, [1.0] * len(shares)) < _AGREES:
            return setting
    return None


def with_optode_setting(
    inputs: InputColumns,
    options: ReadOptions,
    saturation: Column | None,
    is_alone: bool,
    sample: SampleRows,
    description: list[str],
) -> InputColumns:
    """`is_alone` says that the file has no salinity, so its logger can only have assumed one."""
    oxygen, setting = inputs.oxygen, options.optode_salinity
    if not oxygen or oxygen.unit in ("%", "hPa"):
        if setting is not None:
            raise UserError("--optode-salinity applies only to an oxygen concentration column")
        return inputs
    if setting is None and is_alone and (options.salinity or 0) > _FRESH:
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
    """(gain, offset) to kg/m³, as our result has it. Water is never near 30 kg/m³, or 1."""
    values = [value for value in sample.values(column) if math.isfinite(value)]
    middle = statistics.median(values) if values else 1000.0
    gain = 1000.0 if column.unit == "g/cm3" else 1.0
    if name == "density" and not column.unit and 0.98 < middle < 1.06:
        gain = 1000.0
    is_anomaly = middle * gain < 500
    return gain, 1000.0 * (is_anomaly - (name != "density"))


def implied_air_hpa(rows: list[tuple[float, float, float]], ours_hpa: float) -> float:
    """From rows of salinity, temperature, and our saturation over the file's."""
    found = (
        air.dry_air_hpa(s, t, ours_hpa) * share + air.vapour_pressure_hpa(s, t)
        for s, t, share in rows
    )
    return statistics.median([hpa for hpa in found if hpa == hpa] or [math.nan])
