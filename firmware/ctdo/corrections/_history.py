"""The recent past of a stream, in constant memory."""

from array import array

from ctdo import _check

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

    from ctdo._types import Settings

# Rows are arrays, as on a board each loose float takes 16 bytes of the heap.
_FLOAT = "f" if 1.0 + 1e-10 == 1.0 else "d"


class History:
    """Keeps a fast sensor's last `span_ms`, thinned to `size` rows, to pair with a slow one."""

    def __init__(self, span_ms: int, size: int = 32) -> None:
        self._size = _check.whole("size", size, 4, 1000)
        self._step = _check.whole("span_ms", span_ms, 1, 86400000) // (size - 2) + 1
        self._rows: "list[tuple[int, Sequence[float]]]" = []

    def add(self, time_ms: int, values: "tuple[float, ...]") -> None:
        """Store the values of this time, which must not be before the last."""
        rows = self._rows
        if len(rows) > 1 and rows[-1][0] - rows[-2][0] < self._step:
            rows.pop()
        elif len(rows) == self._size:
            rows.pop(0)
        rows.append((time_ms, array(_FLOAT, values)))

    def at(self, time_ms: int) -> "tuple[float, ...] | None":
        """Return the values at this time, interpolated.

        A later time gives the newest row, and a time that is no longer held gives None.
        """
        after = None
        for row in reversed(self._rows):
            if row[0] <= time_ms:
                if after is None or row[0] == time_ms:
                    return tuple(row[1])
                share = (time_ms - row[0]) / (after[0] - row[0])
                return tuple([a + (b - a) * share for a, b in zip(row[1], after[1])])
            after = row
        return None


def for_settings(settings: "Settings") -> History:
    """Make the water's history for PAIRING_S.

    Undoing the lag needs one too, for the water in which each reading was taken.
    """
    if settings["pairing_s"] is not None:
        span_s = _check.number("PAIRING_S", settings["pairing_s"], 0.1, 3600)
    else:
        span_s = min(0.025 * settings["interval_ms"], 86400)  # as many samples as are not thinned
    return History(int(1000.0 * span_s))
