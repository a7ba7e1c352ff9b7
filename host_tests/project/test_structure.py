"""The rules of CONTRIBUTING.md on imports and names."""

import ast
import collections
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers.support import ROOT

# Each of these imports breaks a rule of .importlinter.
FORBIDDEN = {
    "ctdo.salinity": "ctdo.kernels",
    "ctdo.sensors.base": "ctdo.instrument.record",
    "ctdo.instrument._power": "ctdo.instrument._extras",
    "ctdo.density": "ctdo_tools.common.dates",
    "ctdo_tools.cli": "devtools.setup",
    "ctdo_tools.commands.flash": "ctdo_tools.commands.clock",
    "ctdo_tools.common.dates": "ctdo_tools.data.options",
    "ctdo_tools.data.files.xlsx": "ctdo_tools.data.table.cells",
    "ctdo_tools.data.table.cells": "ctdo_tools.data.table.header",
    "ctdo_tools.data.readers.argo_csv": "argparse",
    "ctdo_tools.data.readers.ctdo_log": "ctdo_tools.common.console",
    "ctdo_tools.data.readers.ctdo_csv": "ctdo_tools.data.analysis.summary",
    "ctdo_tools.data.logs.stream": "ctdo_tools.device.config.run_config",
    "ctdo_tools.device.config.check": "ctdo_tools.device.board.install",
    "ctdo_tools.targets.simulation.sea": "ctdo",
}


@pytest.mark.parametrize("importer, imported", [(None, None), *FORBIDDEN.items()])
def test_the_import_rules_catch_a_planted_import(tmp_path, importer, imported):
    """With nothing planted they hold, which shows that each failure is the planted one's."""
    for package in ("firmware/ctdo", "tools/ctdo_tools", "tools/devtools"):
        shutil.copytree(
            ROOT / package,
            tmp_path / Path(package).name,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    if importer:
        with (tmp_path / f"{importer.replace('.', '/')}.py").open("a") as file:
            file.write(f"\n\ndef planted():\n    import {imported}\n")
    command = [Path(sys.executable).with_name("lint-imports"), "--config", ROOT / ".importlinter"]
    ran = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert ("BROKEN" in ran.stdout, ran.returncode) == ((True, 1) if importer else (False, 0)), (
        ran.stdout
    )


@pytest.mark.parametrize("file", ["simulated_cast.csv", "simulated_mooring.log"])
def test_a_plain_replay_imports_no_compiler_emulator_or_extra(file):
    program = "import sys\nfrom ctdo_tools import cli\nprint(cli.main(sys.argv[1:]), *sys.modules)"
    command = [sys.executable, "-c", program, "replay", ROOT / "examples" / file, "-o", os.devnull]
    status, *modules = subprocess.run(command, capture_output=True, text=True).stdout.split()
    assert status == "0"
    unwanted = (
        r"ctdo_tools\.(kernels|device|targets\.(c|emulators|simulation)\b)|devtools|numpy|mpy"
    )
    assert [name for name in modules if re.match(unwanted, name)] == []


def test_no_two_public_classes_share_a_name():
    nodes = (
        node
        for path in (ROOT / "tools").rglob("*.py")
        for node in ast.parse(path.read_text()).body
    )
    counts = collections.Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1 and name[0] != "_"] == []


def test_no_test_imports_another():
    for path in (ROOT / "host_tests").rglob("*.py"):
        assert not re.search(r"(?m)^ *(from|import) .*\btest_\w+", path.read_text()), path


def test_no_module_reaches_into_anothers_private_names():
    """A module with an underscore is private to its package, and may be imported within it."""
    paths = [*ROOT.glob("firmware/**/*.py"), *ROOT.glob("tools/**/*.py")]
    allowed = {path.parent.name if path.stem == "__init__" else path.stem for path in paths}
    allowed |= {
        "_machine",
        "_ActionsContainer",
        "_replace",
        "_make",
    }  # MicroPython's and Python's own
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Attribute(ast.Name("self") | ast.Call(ast.Name("super"))):
                    names = []
                case ast.Attribute(_, name):
                    names = [name]
                case ast.ImportFrom(_, imported):
                    names = [each.name for each in imported]
                case _:
                    names = []
            private = {name for name in names if name[0] == "_" and name[-2:] != "__"}
            assert private <= allowed, path
