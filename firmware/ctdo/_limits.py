"""Where the equations can be evaluated at all: far past their stated ranges, short of any pole.

Every comparison here is false for NaN.
"""

NAN = float("nan")


def computable(s: float, t_c: float, p_dbar: float = 0.0) -> bool:
    return 0.0 <= s <= 300.0 and -20.0 <= t_c <= 100.0 and -1000.0 <= p_dbar <= 20000.0
