"""`ctdo verify`: check the equations on a target against printed values and measurements."""

import argparse

from ctdo_tools.common.output import aligned
from ctdo_tools.kernels.verify import c_checks, laboratory, printed
from ctdo_tools.kernels.verify.check import SETUP, evaluate
from ctdo_tools.targets import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--on", default="cpython", metavar="TARGET", help=registry.HELP)


def run(arguments: argparse.Namespace) -> int:
    rows = [["source", "points", "worst", "rms", "paper's rms", "limit", "verdict"]]
    checks, setup = printed.checks() + laboratory.checks(), SETUP
    notes = [printed.FOOTNOTE, laboratory.FOOTNOTE]
    if arguments.on == "c":
        checks, left_out = c_checks.covered(checks)
        setup, notes = c_checks.SETUP, [laboratory.FOOTNOTE, "", left_out]
    with registry.open_target(arguments.on) as target:
        print(f"ctdo verify on {target.description}\n")
        bits = target.fraction_bits()
        target.run(setup)
        for check in checks:
            outcome = evaluate(check, target, bits)
            rms = "" if check.rms_in_paper is None else f"{outcome.rms:.3g}"
            limit = "-" if outcome.limit is None else f"{outcome.limit:.3g}"
            figures = [str(len(check.rows)), f"{outcome.worst:.3g}", rms, check.rms_in_paper or ""]
            rows.append([check.source, *figures, limit, outcome.verdict])
    verdicts = [row[-1] for row in rows]
    print(aligned(rows), "", *notes, "", sep="\n")
    print(f"{verdicts.count('ok')} within their limits, {verdicts.count('MISS')} missed")
    return int("MISS" in verdicts)
