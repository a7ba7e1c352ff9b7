"""`ctdo unpack`: a packed log as the very lines that a text log would hold."""

import argparse
import sys
from pathlib import Path

from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import replacing
from ctdo_tools.data.files import packed_log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a .pak file, or - for standard input")
    parser.add_argument("-o", "--output", type=Path, help="default: standard output")


def run(arguments: argparse.Namespace) -> int:
    is_piped, output = arguments.file == "-", arguments.output
    name = "standard input" if is_piped else arguments.file
    with open(sys.stdin.fileno() if is_piped else name, "rb") as file:
        is_packed, start, pieces = packed_log.recognised(file)
        if not is_packed:
            raise UserError(f"{name} is {'not a packed log' if start else 'empty'}")
        if output and output.exists() and not is_piped and output.samefile(name):
            raise UserError(f"--output {output} would replace the packed log: give another name")
        reader = packed_log.Reader(name, pieces)
        if output:
            with replacing(output) as draft, draft.open("wb") as text:
                text.writelines(reader)
        else:
            sys.stdout.buffer.writelines(reader)
    return 0
