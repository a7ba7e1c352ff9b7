"""Practical salinity and percent oxygen saturation, for MicroPython and CPython alike."""

__version__ = "0.3.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ctdo._compute import compute as compute
    from ctdo._compute import compute_from_salinity as compute_from_salinity
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that importing ctdo.salinity does not pay for oxygen.
        if name in ("compute", "compute_from_salinity"):
            found = getattr(__import__("ctdo._compute")._compute, name)
        # MicroPython comes here for `from ctdo import <module>`, and tries nothing else. Its dir()
        # and tab completion come with every name it knows, and trying those would fill the heap.
        # The names are in one string, which takes less memory than a tuple would.
        elif " %s " % name in (
            " air constants corrections density flags fofonoff_bryden green_carritt instrument"
            " kernels oxygen oxygen_units quality salinity scales scor sensors solubility unesco44"
            " units _check "
        ):
            found = __import__("ctdo." + name, None, None, ("",))
        else:
            raise AttributeError(name)
        globals()[name] = found
        return found
