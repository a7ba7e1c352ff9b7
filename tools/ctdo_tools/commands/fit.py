"""`ctdo fit`: calibrate a sensor. The report is Python with comments, to paste in a config."""

import argparse
import json
import statistics

from ctdo_tools.commands import input_options, options
from ctdo_tools.common.console import note, printable, shown_messages
from ctdo_tools.common.errors import UserError, require
from ctdo_tools.common.output import aligned
from ctdo_tools.data.calibration import bath
from ctdo_tools.data.files.input_file import InputFile
from ctdo_tools.data.table import worksheets

_FEWEST_ROWS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="a CSV with a row for each bath point")
    add("--reference", required=True, metavar="COLUMN", help="the true value")
    add(
        "--inputs",
        required=True,
        nargs="+",
        metavar="[CHANNEL=]COLUMN",
        help="the sensor's reading, then whatever else it depends on",
    )
    add("--calibrates", choices=bath.RECORD_UNITS, help="default: the first input's channel")
    add("--degree", type=int, choices=range(1, 9), default=5, metavar="N", help="default 5")
    add(
        "--reject",
        type=options.between(2, 1000),
        default=2.5,
        metavar="SD",
        help="reject points past this many standard deviations (default 2.5)",
    )
    input_options.add_text_format(parser)


def _term(names: list[str], powers: tuple[int, ...]) -> str:
    parts = (f"{name}^{n}" if n > 1 else name for name, n in zip(names, powers, strict=True) if n)
    return " ".join(parts) or "1"


def run(arguments: argparse.Namespace) -> int:
    require("scipy", "fitting")
    import numpy as np

    from ctdo_tools.data.calibration import stepwise, worst_point

    with (
        shown_messages() as messages,
        InputFile(
            arguments.file, messages, arguments.encoding, rank_sheet=worksheets.rank
        ) as file,
    ):
        data = bath.read(
            file, arguments.reference, arguments.inputs, arguments.calibrates, arguments.decimal
        )
    if len(data.rows) < _FEWEST_ROWS:
        raise UserError(f"{len(data.rows)} usable rows: a fit needs at least {_FEWEST_ROWS}")
    values, *variables = np.array(data.rows).T
    fit = stepwise.fit(variables, values, arguments.degree, arguments.reject)
    if len(fit.terms) == 1:
        raise UserError("no input has a significant effect on the reference: check the columns")
    rows = [["term", "coefficient", "t-ratio"]]
    for term, value, ratio in zip(fit.terms, fit.coefficients, fit.t_ratios, strict=True):
        rows.append([_term(data.names, term), f"{value:.9g}", f"{ratio:.1f}"])
    spans = [(float(v[fit.kept].min()), float(v[fit.kept].max())) for v in variables]
    uncertainty = fit.uncertainty[fit.kept]
    report = [
        *aligned(rows).splitlines(),
        f"standard deviation {fit.deviation:.3g}, from {fit.kept.sum()} of {len(values)} rows",
        f"uncertainty of the estimate (1 sd): median {statistics.median(uncertainty):.2g}, "
        f"largest {uncertainty.max():.2g}",
        *(f"holds for {n} {a:g} to {b:g}" for n, (a, b) in zip(data.names, spans, strict=True)),
        *(
            f"rejected line {data.lines[at]}: residual {fit.residuals[at]:.3g} "
            f"({abs(fit.residuals[at]) / fit.deviation:.1f} sd)"
            for at in np.flatnonzero(~fit.kept)
        ),
    ]
    if worst := worst_point.find(variables, values, fit, arguments.degree, arguments.reject):
        caution = (
            f"warning: {len(values)} rows are too few to reject "
            f"{'any' if worst.can_reject_none else 'every blunder'}. "
            f"The worst is line {data.lines[worst.at]}, which is {worst.miss:.3g} from a fit "
            f"without it, whose standard deviation is {worst.deviation:.2g}"
        )
        note(f"{caution}. If it is a blunder, delete it and fit again")
        report += caution.split(". ")
    centres = [float(f"{(low + high) / 2:.3g}") for low, high in spans]
    inputs = [f"({json.dumps(n)}, {c!r})" for n, c in zip(data.names, centres, strict=True)]
    print(*(f"# {printable(line)}" for line in report), sep="\n")
    print(f"CALIBRATION = {{\n    {json.dumps(data.calibrates)}: {{")
    print(f'        "inputs": [{", ".join(inputs)}],\n        "terms": [')
    for term, value in fit.about(centres).items():
        print(f"            ({value:.9g}, {', '.join(map(str, term))}),")
    print("        ],\n    },\n}")
    if data.calibrates == "oxygen":
        print(
            "# The polynomial does the work of these, so delete any earlier lines that set them."
        )
        print("OXYGEN_OFFSET = 0\nOXYGEN_GAIN = 1")
    if (~fit.kept).mean() > 0.15:
        note("warning: over 15 % of the rows were rejected; an input may be missing")
    return 0
