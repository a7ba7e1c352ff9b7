"""The published equations, rearranged exactly for single precision by `make generate`.

They check nothing, so callers ask `computable` first.
"""

NAN = float("nan")


def computable(s: float, t_c: float, p_dbar: float = 0.0) -> bool:
    """Far past the equations' stated ranges, but short of any pole. False for NaN."""
    return 0.0 <= s <= 300.0 and -20.0 <= t_c <= 100.0 and -1000.0 <= p_dbar <= 20000.0
