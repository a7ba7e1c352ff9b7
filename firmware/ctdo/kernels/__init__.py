"""Kernels: modules with the `compute` of `ctdo.compute`, made cheaper by `ctdo tables`."""

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Kernel, Result

NAMES = ("full", "ocean", "coastal", "freshwater", "fpu", "rp2040")


def load(name: str) -> "Kernel":
    """Return the `compute` of one of NAMES, or of a module of your own."""
    module = "ctdo" if name == "full" else "ctdo.kernels." + name if name in NAMES else name
    compute: "Kernel" = __import__(module, None, None, ("",)).compute
    return compute


def off_table(c: float, t: float, p: float, o2: float, envelope: "tuple[float, ...]") -> "Result":
    """Compute a sample that a table does not cover, and flag it if it is beyond `envelope`."""
    from ctdo import compute
    from ctdo.flags import OUTSIDE_ENVELOPE

    s, sigma_t, percent, per_kg, flags = compute(c, t, p, o2)
    s_low, s_high, t_low, t_high, p_low, p_high = envelope
    # The margin is for a board's rounding of a salinity on the edge.
    inside = s_low - 2e-4 <= s <= s_high + 2e-4 and t_low <= t <= t_high and p_low <= p <= p_high
    if s == s and not inside:
        flags |= OUTSIDE_ENVELOPE
    return s, sigma_t, percent, per_kg, flags
