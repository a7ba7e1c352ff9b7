"""`ctdo solubility`: look up, tabulate or draw oxygen solubility."""

import argparse
import math
from pathlib import Path

from ctdo import constants, scales, units
from ctdo.solubility import FITS, Fit
from ctdo_tools.commands import options
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import aligned
from ctdo_tools.data.plots import solubility_charts

_MOST_STEPS = 1000


def _values(text: str) -> list[float]:
    parts = [options.number(part) for part in text.split(":")]
    if len(parts) == 1:
        return parts
    start, stop, step = (*parts, 1.0)[:3]
    if len(parts) > 3 or step <= 0 or not 0 <= (stop - start) / step <= _MOST_STEPS:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number, nor a rising FROM:TO:STEP of at most {_MOST_STEPS} steps"
        )
    return [round(start + i * step, 10) for i in range(int((stop - start) / step + 1e-9) + 1)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ranged = "a number, or FROM:TO:STEP for a table"
    parser.add_argument("--temperature", type=_values, metavar="C", help=f"°C: {ranged}")
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--salinity", type=_values, metavar="S", help=ranged)
    group.add_argument("--chlorinity", type=_values, metavar="CL", help="in place of salinity")
    parser.add_argument("--fit", default="garcia-gordon", help=", ".join(FITS))
    parser.add_argument("--unit", default="umol/L", help=", ".join(units.OXYGEN))
    options.add_air(parser)
    parser.add_argument(
        "--chart", type=Path, metavar="FILE", help="draw a chart to read values off"
    )
    parser.add_argument("--compare", type=Path, metavar="FILE", help="draw how the fits differ")


def _cell(fit: Fit, s: float, t: float, air_hpa: float, decimals: int) -> str:
    value = fit.solubility(s, t, air_hpa)
    if math.isnan(value):
        raise UserError(f"no solubility can be computed at salinity {s:g} and {t:g} °C")
    return f"{value:.{decimals}f}" + ("*" if fit.flags(s, t) else " ")


def run(arguments: argparse.Namespace) -> int:
    try:
        fit = Fit(arguments.fit, arguments.unit)
    except ValueError as error:
        raise UserError(f"--{error}") from error
    air_hpa = options.air_hpa(arguments) or constants.ATMOSPHERE_HPA
    temperatures, columns = arguments.temperature, arguments.salinity or arguments.chlorinity
    salinities = arguments.salinity or [scales.salinity_from_chlorinity(c) for c in columns or ()]
    if arguments.compare:
        solubility_charts.differences(fit, arguments.compare)
    if arguments.chart:
        solubility_charts.nomogram(fit, air_hpa, temperatures or [], salinities, arguments.chart)
    if not (temperatures and salinities):
        if arguments.chart or arguments.compare:
            return 0
        raise UserError("give --temperature and --salinity, or --chart or --compare")
    decimals = 3 if fit.unit[0] == "m" else 1
    if len(temperatures) == len(salinities) == 1:
        text = _cell(fit, salinities[0], temperatures[0], air_hpa, decimals + 1)
        print(text[:-1], fit.unit)
    else:
        rows = [["°C", *(f"{column:g} " for column in columns)]]
        for t in temperatures:
            rows.append(
                [f"{t:g}", *(_cell(fit, s, t, air_hpa, decimals - 1 or 1) for s in salinities)]
            )
        across = "salinity" if arguments.salinity else "chlorinity"
        text = aligned(rows, left=0)
        print(f"{fit.unit} by {across}: {fit.name}, moist air at {air_hpa:g} hPa\n{text}")
    if "*" in text:
        lowest = "the freezing point" if fit.t_min_c is None else f"{fit.t_min_c:g}"
        note(
            f"* extrapolated: {fit.name} is stated from {lowest} to {fit.t_max_c:g} °C "
            f"and for salinity 0 to {fit.s_max:g}"
        )
    return 0
