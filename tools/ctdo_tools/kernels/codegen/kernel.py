"""What is compiled: the published equations, or a reduced kernel that falls back on them."""

import ast
from dataclasses import dataclass

import ctdo
from ctdo_tools.kernels.codegen.function import Function
from ctdo_tools.kernels.codegen.program import Program


@dataclass(frozen=True)
class Kernel:
    """A `compute` function, and the program that has all that it calls."""

    program: Program
    compute: Function
    _notes: str = ""

    def notes(self, option: str) -> str:
        """Return a reduced kernel's command, with `option` added, its envelope and its errors."""
        return self._notes.replace(
            " \\\n        ", f" \\\n        {option} \\\n        ", 1
        ).replace("ctdo.compute", "the full equations")


def published() -> Kernel:
    """Compile `ctdo.compute`."""
    program = Program()
    return Kernel(program, program.add(ctdo.compute, "compute"))


def reduced(source: str, program: Program | None = None) -> Kernel:
    """Compile a reduced kernel's Python module, into `program` if one is given."""
    program = program or Program()
    program.add(ctdo.compute, "full")
    notes = (ast.get_docstring(ast.parse(source)) or "").partition("\n\n")[2]
    return Kernel(program, program.add(program.load(source)["compute"], "compute"), notes)
