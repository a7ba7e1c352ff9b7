"""The firmware is MicroPython: it compiles, imports, and uses only what a board has."""

import ast
import re
import subprocess

import pytest

from ctdo import flags
from ctdo_tools.device.transport import mpy_compiler
from helpers.support import ROOT

SOURCES = [*mpy_compiler.firmware_sources().values(), ROOT / "firmware/main.py"]


def test_mpy_cross_compiles_every_file(tmp_path):
    for path in (*SOURCES, *ROOT.glob("boards/*/config.py")):
        assert mpy_compiler.compile_file(path, path.name, tmp_path).read_bytes()[:2] == b"M\x06"


def test_every_module_imports_on_a_board_and_dir_is_cheap(on):
    board = on("m4f")
    for name in mpy_compiler.firmware_sources():
        if not re.search("startup|console|usb|rp2040", name):  # QEMU's has no `time`, nor its ROM
            module = mpy_compiler.module_name(name)
            package, _, last = module.rpartition(".")
            public = package == "ctdo" and last[0] != "_"
            board.run(f"from ctdo import {last}" if public else f"import {module}")
            if name.count("/") == 2 and name.endswith("__init__.py"):
                board.reset()
    board.reset()
    assert (
        int(board.run("import ctdo, gc\ndir(ctdo)\ngc.collect()\nprint(gc.mem_alloc())")) < 15000
    )


def test_the_firmware_uses_no_method_that_micropython_lacks(on):
    """Its stubs take str, int and the like from CPython, so mypy lets `zfill` through."""
    kinds = "str, bytes, bytearray, int, float, list, tuple, dict, set"
    listing = f"print(*[name for kind in ({kinds}) for name in dir(kind) if name[0] != '_'])"
    lacking = set(on("cpython").run(listing).split()) - set(on("m0").run(listing).split())
    assert {"zfill", "bit_length"} <= lacking
    for path in SOURCES:
        calls = (n.func for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Call))
        assert not {f.attr for f in calls if isinstance(f, ast.Attribute)} & lacking, path


def test_flags_that_are_compiled_in_are_those_of_ctdo_flags():
    """Only `compute` has copies, which keep it within its size."""
    text = "".join(path.read_text() for path in SOURCES)
    copies = [
        (n, int(v)) for n, v in re.findall(r"_(\w+) = const\((\d+)\)", text) if n in vars(flags)
    ]
    assert len(copies) == 9
    assert copies == [(name, getattr(flags, name)) for name, _ in copies]


def test_a_cpython_only_call_fails_the_type_check(tmp_path):
    if not (ROOT / "build/stubs/ready").exists():
        pytest.skip("needs MicroPython's stubs: `make test` installs them")
    (tmp_path / "a.py").write_text(
        "import math, time\ntime.ticks_ms()\ntime.monotonic()\nmath.fsum([])\n"
    )
    command = ["bash", ROOT / ".ci/typecheck", "rp2", tmp_path / "a.py"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    assert re.findall(r'no attribute "(\w+)"', report) == ["monotonic", "fsum"]
