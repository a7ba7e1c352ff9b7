"""The benchmark's side on an emulated board, where an instruction takes one nanosecond."""

import gc
import random

from machine import mem32

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable
    from typing import Any


class Counter:
    """Instructions, from the nRF51's timer (up, every 62.5) or the MPS2's (down, every 40)."""

    def __init__(self, board: str) -> None:
        self._nrf = board == "m0"
        if self._nrf:
            for offset, value in ((0x508, 3), (0x510, 0), (0x00C, 1), (0x000, 1)):
                mem32[0x40008000 + offset] = value  # 32 bits, undivided, clear, start
        else:
            for offset, value in ((8, 0x7FFFFFFF), (4, 0x7FFFFFFF), (0, 1)):
                mem32[0x40000000 + offset] = value  # reload, value, enable

    def read(self) -> int:
        if self._nrf:
            mem32[0x40008040] = 1
            return int(mem32[0x40008540]) * 125 // 2
        return int(mem32[0x40000004]) * -40


def kept() -> int:
    gc.collect()
    return gc.mem_alloc()


def lived_in() -> "list[Any]":
    gc.collect()
    random.seed(1978)
    blocks: "list[Any]" = [None] * 161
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
    c, t, p, o2 = sample
    x = 0.0
    for _ in range(calls):
        f(c, t, p, o2)
        x += 1.0


def without_arguments(f: "Callable[..., Any]", sample: "Any", calls: int) -> None:
    x = 0.0
    for _ in range(calls):
        f()
        x += 1.0


def measure(
    board: str, loop: "Callable[..., None]", f: "Callable[..., Any]", sample: "Any", calls: int
) -> None:
    """Print instructions and bytes of garbage a call. The loop's own float is not garbage."""
    heap, counter = lived_in(), Counter(board)
    start = counter.read()
    loop(f, sample, calls)
    instructions = counter.read() - start
    used = [0, 0]
    for at in (0, 1):
        before = kept()
        gc.disable()
        loop(f, sample, 10 + 10 * at)
        used[at] = gc.mem_alloc() - before
        gc.enable()
    print(instructions / calls, (used[1] - used[0]) // 10 - 16)
    heap.clear()


def application(board: str, ctd: bytes, optode: bytes, seconds: int) -> None:
    """Run main.py on these lines. Print the heap that it keeps, and the instructions it takes."""
    from ctdo_tools.on_board import pico, simulated

    class Canned(simulated.Device):
        def __init__(self, line: bytes, period_ms: int) -> None:
            self._line, self.period_ms, self.reply_ms = line, period_ms, 200

        def line(self, time_ms: int) -> bytes:
            return self._line

        def answer(self, command: bytes, time_ms: int) -> bytes:
            return self._line if len(command) > 1 else b"\r\nS>"

    def watch(ms: int) -> None:
        if time.now >= 10000 and not marks:
            marks.append(counter.read())
        elif time.now >= 10000 + 1000 * seconds:
            instructions = counter.read() - marks.pop()
            print(instructions, kept() - before)
            raise KeyboardInterrupt

    marks: "list[int]" = []
    time, counter = simulated.Time(), Counter(board)
    time.on_sleep = watch
    pico.Machine(time, (Canned(ctd, 0), Canned(optode, 1000)))
    heap = lived_in()
    before = kept()
    pico.run_main()
    heap.clear()
