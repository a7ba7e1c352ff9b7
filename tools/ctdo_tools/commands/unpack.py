"""`ctdo unpack`: turn a packed log into the very lines that a text log would hold."""

import argparse
import sys
from pathlib import Path

from ctdo_tools.common.console import shown_messages
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.output import replacing
from ctdo_tools.data.files import packed_log
from ctdo_tools.data.files.compression import Decompressed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a .pak file, or - for standard input")
    parser.add_argument("-o", "--output", type=Path, help="default: standard output")


def run(arguments: argparse.Namespace) -> int:
    output = arguments.output
    with shown_messages() as messages, Decompressed(arguments.file, messages) as file:
        if not packed_log.matches(file.start):
            raise UserError(f"{file.name} is {'not a packed log' if file.start else 'empty'}")
        if output and output.exists() and arguments.file != "-" and output.samefile(file.name):
            raise UserError(f"--output {output} would replace the packed log: give another name")
        lines = packed_log.PackedLog(file.name, file.pieces(), messages)
        if output:
            with replacing(output) as draft, draft.open("wb") as text:
                text.writelines(lines)
        else:
            sys.stdout.buffer.writelines(lines)
    return 0
