"""Once main.py has started, give the heap back from all that only start-up needs.

The package is forgotten, so that the collector keeps just what the instrument refers to, and a
later import loads a whole new copy. Constructors would still hold their modules, so they go too.
"""

import sys

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo.instrument.loop import Instrument


def _forget(kind: type, name: str) -> None:
    setattr(kind, name, None)  # a class keeps pointing at what is merely deleted
    delattr(kind, name)


def unload(instrument: "Instrument") -> None:
    sensors = [source.sensor for source in instrument._sources]
    if not all([type(sensor).__module__.startswith("ctdo.") for sensor in sensors]):
        return  # a driver of the user's own may yet make one of ours
    pipeline = instrument._pipeline
    parts: "list[Any]" = [
        instrument,
        instrument._sources[0],
        instrument.log,
        pipeline,
        pipeline._compensation,
    ]
    for part in parts + pipeline._tests + sensors:
        kind = type(part)
        while part and kind is not object:
            if "__init__" in kind.__dict__:
                _forget(kind, "__init__")
            kind = kind.__bases__[0]
    modules: "Any" = sys.modules
    for module, names in (
        ("ctdo.sensors.seabird", ("SBE37", "SBE49", "SBE16plus", "_SLEEPER")),
        ("ctdo.instrument.record", ("header",)),
    ):
        for name in names if module in modules else ():
            delattr(modules[module], name)
    for name in ("start", "run", "step", "clock"):
        _forget(type(instrument), name)
    others = {}
    for name, module in modules.items():
        package, _, last = name.rpartition(".")
        if name.split(".")[0] != "ctdo":
            others[name] = module
        elif package:
            # The collector cannot tell a stale pointer to a package, which would keep all of it.
            delattr(modules[package], last)
    modules.clear()  # which, unlike pop, frees the table
    modules.update(others)
