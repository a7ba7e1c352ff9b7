"""The benchmark's side on an emulated board."""

import gc
import random

from machine import mem32

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any


class Counter:
    """A timer. Each tick is so many of the Pico's cycles, or of QEMU's nanosecond instructions."""

    def __init__(self, board: str) -> None:
        self._board = board
        self.per_tick = {"pico": 125.0, "m0": 62.5, "m4f": 40.0}[board]
        if board == "m0":
            for offset, value in ((0x508, 3), (0x510, 0), (0x00C, 1), (0x000, 1)):
                mem32[0x40008000 + offset] = value  # 32 bits, undivided, clear, start
        elif board == "m4f":
            for offset, value in ((8, 0x7FFFFFFF), (4, 0x7FFFFFFF), (0, 1)):
                mem32[0x40000000 + offset] = value  # reload, value, enable

    def read(self) -> int:
        """Return a count of ticks that rises."""
        if self._board == "pico":
            return int(mem32[0x40054028])  # microseconds
        if self._board == "m0":
            mem32[0x40008040] = 1
            return int(mem32[0x40008540])
        return -int(mem32[0x40000004])


def _kept() -> int:
    gc.collect()
    return gc.mem_alloc()


def _fragment_heap() -> "list[Any]":
    """Fill the heap as a running instrument does, and return what keeps it so."""
    gc.collect()
    random.seed(1978)
    blocks: list[Any] = [None] * 161
    blocks[160] = bytearray(40 * 1024)
    for at in range(160):
        blocks[at] = bytearray(random.randint(16, 240))
    for at in range(0, 160, 8):
        blocks[at] = None
    gc.collect()
    return blocks


# The float made between calls is what any real loop has. Without it, a function whose frame is on
# the heap makes the allocator rescan, and looks 1.6 times dearer than it is.
def with_arguments(f: "Callable[..., Any]", sample: "Any", calls: int) -> None:
    """Call `f` on the sample, `calls` times."""
    c, t, p, o2 = sample
    x = 0.0
    for _ in range(calls):
        f(c, t, p, o2)
        x += 1.0


def without_arguments(f: "Callable[..., Any]", sample: "Any", calls: int) -> None:
    """Call an in-place kernel, `calls` times."""
    x = 0.0
    for _ in range(calls):
        f()
        x += 1.0


def measure(
    board: str, loop: "Callable[..., None]", f: "Callable[..., Any]", sample: "Any", calls: int
) -> None:
    """Print the work and bytes of garbage a call. The loop's float is not garbage."""
    heap, counter = _fragment_heap(), Counter(board)
    start = counter.read()
    loop(f, sample, calls)
    work = (counter.read() - start) * counter.per_tick
    used = [0, 0]
    for at in (0, 1):
        before = _kept()
        gc.disable()
        loop(f, sample, 10 + 10 * at)
        used[at] = gc.mem_alloc() - before
        gc.enable()
    print(work / calls, (used[1] - used[0]) // 10 - 16)
    heap.clear()
