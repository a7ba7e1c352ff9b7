"""The firmware's shape: imports and calls run one way, and each class has a name to itself."""

import ast
import collections
import gc
import graphlib
import types

import pytest

from ctdo.instrument.loop import Instrument
from helpers.support import ROOT, records
from moorings import Mooring
from rigs import CommandPort

pytestmark = pytest.mark.usefixtures("on_a_disk")

FIRMWARE = ROOT / "firmware"
TREES = {
    ".".join(path.relative_to(FIRMWARE).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_text(encoding="utf-8"))
    )
    for path in [*FIRMWARE.rglob("*.py"), *FIRMWARE.rglob("*.pyi")]
}
COMMON = {
    "EXTRAS": {"v": lambda: 12.0},
    "STOP_BELOW": ("v", 10),
    "LOG_FOLDER": "log",
    "LOG_FORMAT": "packed",
    "LOG_MOUNT": lambda: None,
}


def imported(tree):
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (each.name for each in names)
            case ast.ImportFrom(module, names):
                for each in names:
                    yield name if (name := f"{module}.{each.name}") in TREES else module


def test_no_import_cycle_even_for_types():
    graph = {name: set(imported(tree)) for name, tree in TREES.items()}
    assert "ctdo._types" in graph["ctdo.instrument.loop"]
    graphlib.TopologicalSorter(graph).prepare()  # which raises CycleError


def test_no_two_classes_share_a_name():
    nodes = (node for tree in TREES.values() for node in ast.walk(tree))
    counts = collections.Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def held_by(owner):
    """All that it can reach through the firmware's objects, containers, methods and closures."""
    found, pending = {}, list(vars(owner).values())
    while pending:
        each = pending.pop()
        if id(each) in found:
            continue
        found[id(each)] = each
        if isinstance(each, types.FunctionType):
            pending += [cell.cell_contents for cell in each.__closure__ or ()]
        elif isinstance(each, list | tuple | dict | types.MethodType | types.GeneratorType):
            pending += gc.get_referents(each)
        elif type(each).__module__.startswith("ctdo."):
            pending += vars(each).values()
    return list(found.values())


@pytest.mark.parametrize(
    "settings",
    [{"COMMANDS": CommandPort()}, {"DEEP_SLEEP": "alarm", "SLEEP": lambda ms: None}],
    ids=["commands", "deep sleep"],
)
def test_no_part_holds_the_instrument_or_the_deployment(settings):
    instrument = Mooring().boot(**COMMON, **settings).run(1_000_000).instrument
    assert instrument.sequence
    for owner in (instrument, instrument.deployment):
        held = held_by(owner)
        assert instrument.log in held
        assert not any(each is owner for each in held)


def test_a_subclass_still_gives_the_parts_its_clock_and_gets_their_faults(monkeypatch):
    faults = []

    class Mine(Instrument):
        def clock(self):
            return super().clock() + 1_000_000

        def count_fault(self, error):
            faults.append(error)
            super().count_fault(error)

    monkeypatch.setattr("rigs.Instrument", Mine)
    rig = Mooring().boot(INTERVAL_MS=60_000, ALIGN=False, EXTRAS={"x": lambda: 1 / 0})
    found = records(rig.run(200_000).lines)
    assert [record["flags"] for record in found] == [0] * 4
    assert len(faults) == rig.instrument.errors == 4


def test_a_program_can_set_the_counts():
    rig = Mooring().boot(INTERVAL_MS=60_000, ALIGN=False)
    rig.instrument.sequence, rig.instrument.errors, rig.instrument.problem = 70, 1, "mine"
    assert [record["sequence"] for record in records(rig.run(70_000).lines)] == [70, 71]
    assert any(b",loop,72,0,1,0,mine*" in line for line in rig.lines)
