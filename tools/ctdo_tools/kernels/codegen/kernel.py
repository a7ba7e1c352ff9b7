"""What is compiled: the published equations, or a reduced table that falls back on them."""

import ast
from dataclasses import dataclass

import ctdo
from ctdo_tools.kernels.codegen.function import Function
from ctdo_tools.kernels.codegen.program import Program


@dataclass(frozen=True)
class Kernel:
    program: Program
    compute: Function
    _notes: str = ""

    def notes(self, option: str) -> str:
        """A table's command, with the back end's `option`, its envelope and measured errors."""
        return self._notes.replace(
            " \\\n        ", f" \\\n        {option} \\\n        ", 1
        ).replace("ctdo.compute", "the full equations")


def published() -> Kernel:
    program = Program()
    return Kernel(program, program.add(ctdo.compute, "compute"))


def reduced(source: str, program: Program | None = None) -> Kernel:
    """From the Python module of a table. It may be added to a `program` that has other things."""
    program = program or Program()
    program.add(ctdo.compute, "full")
    notes = (ast.get_docstring(ast.parse(source)) or "").partition("\n\n")[2]
    return Kernel(program, program.add(program.load(source)["compute"], "compute"), notes)
