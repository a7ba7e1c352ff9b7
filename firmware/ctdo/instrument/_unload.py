"""Once main.py has started, give the heap back from all that only start-up needs.

The package is forgotten, so that the collector keeps just what the instrument refers to, and a
later import loads a whole new copy. Constructors would still hold their modules, so they go too.
"""

import sys

from ctdo.kernels import NAMES

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo.instrument.loop import Instrument


def unload(instrument: "Instrument") -> None:
    parts: "list[Any]" = [source.sensor for source in instrument._sources]
    ours = [type(sensor).__module__.startswith("ctdo.") for sensor in parts]
    if not all(ours) or instrument.settings["kernel"] not in NAMES:
        return  # a driver or kernel of the user's own may yet call a constructor
    pipeline = instrument._pipeline
    parts += [instrument, instrument.log, pipeline, pipeline._compensation, pipeline._tests[0]]
    for part in parts:
        kind: "Any" = type(part)
        while part and kind is not object:
            if "__init__" in kind.__dict__:
                kind.__init__ = None  # MicroPython would keep pointing at one merely deleted
            kind = kind.__bases__[0]
    modules: "Any" = sys.modules
    others = {}
    for name, module in modules.items():
        package, _, last = name.rpartition(".")
        # A host knows a running instrument, and so a watchdog, by its start-up module.
        if name.split(".")[0] != "ctdo" or name == "ctdo.instrument.startup":
            others[name] = module
        elif package:
            # The collector cannot tell a stale pointer to a package, which would keep all of it.
            delattr(modules[package], last)
    modules.clear()  # which, unlike pop, frees the table
    modules.update(others)
