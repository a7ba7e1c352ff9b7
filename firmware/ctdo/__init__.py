"""Practical salinity and percent oxygen saturation, for MicroPython and CPython alike."""

__version__ = "0.1.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ctdo._compute import compute as compute
    from ctdo._compute import compute_from_salinity as compute_from_salinity
else:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that importing ctdo.salinity does not pay for oxygen.
        kernel = name in ("compute", "compute_from_salinity")
        module = "ctdo._compute" if kernel else "ctdo." + name
        try:
            # MicroPython also comes here for `from ctdo import <module>`, and tries nothing else.
            found = __import__(module, None, None, ("__name__",))
        except ImportError as error:
            raise AttributeError(str(error))
        found = globals()[name] = getattr(found, name) if kernel else found
        return found
