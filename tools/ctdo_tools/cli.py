"""The `ctdo` command: the list of commands, and their errors and exit statuses."""

import argparse
import importlib
import io
import os
import re
import sys

import ctdo
from ctdo_tools.common.console import note
from ctdo_tools.common.errors import UserError

# Each is a module of `commands` with add_arguments and run. It imports an extra only when it runs.
_COMMANDS = {
    "replay": "recompute a cast or log and compare it with the file's values",
    "export": "turn logs or a cast into a CSV or netCDF data set, with flags",
    "verify": "check the equations against the papers",
    "solubility": "look up, tabulate or draw oxygen solubility",
    "tables": "generate a cheap kernel for a range and an error budget",
    "fit": "calibrate a sensor from bath data",
    "bottles": "find the oxygen gain from a log and Winkler samples",
    "flash": "install the instrument on a board",
    "check": "try a board's sensors, clock, disk and battery before sealing it",
    "monitor": "show a board's live readout",
    "fetch": "copy the logs off a board",
    "unpack": "turn a packed log back into its lines",
    "clock": "show the error of a board's clock, and set it",
    "terminal": "type to one of a board's sensors",
    "plan": "estimate how long a board's disk and battery will last",
    "demo": "run the instrument against simulated sensors",
}


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ctdo", description=ctdo.__doc__)
    parser.add_argument("--version", action="version", version=f"ctdo {ctdo.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"ctdo_tools.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _joined(argv: list[str]) -> list[str]:
    """Join an option to a range such as -2:35 with `=`, or argparse takes that for an option."""
    words: list[str] = []
    for word in argv:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-[\d.]+[:,e]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def main(argv: list[str] | None = None) -> int:
    """Run a command. Return 0 for success, 1 for a check that missed, and 2 for an error."""
    words = _joined(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    arguments = _parser(words[0] if words else None).parse_args(words)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Python flushes again at exit, so give it somewhere to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except UserError as error:
        message = str(error)
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    note(f"ctdo {arguments.command}: error: {message}")
    return 2
