"""The benchmark's side on an emulated board, where an instruction takes one nanosecond."""

import gc
import random

import micropython
from machine import mem32

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable, Generator
    from typing import Any

_SETTLE_MS = 10000
_WEIGH_MS = 70000  # long enough for a sync of the log, and a round of status lines


class Counter:
    """Ticks of the nRF51's timer or the MPS2's, each so many instructions."""

    def __init__(self, board: str) -> None:
        self._nrf = board.startswith("m0")
        self.per_tick = 62.5 if self._nrf else 40.0
        if self._nrf:
            for offset, value in ((0x508, 3), (0x510, 0), (0x00C, 1), (0x000, 1)):
                mem32[0x40008000 + offset] = value  # 32 bits, undivided, clear, start
        else:
            for offset, value in ((8, 0x7FFFFFFF), (4, 0x7FFFFFFF), (0, 1)):
                mem32[0x40000000 + offset] = value  # reload, value, enable

    def read(self) -> int:
        if self._nrf:
            mem32[0x40008040] = 1
            return int(mem32[0x40008540])
        return -int(mem32[0x40000004])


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
    instructions = (counter.read() - start) * counter.per_tick
    used = [0, 0]
    for at in (0, 1):
        before = kept()
        gc.disable()
        loop(f, sample, 10 + 10 * at)
        used[at] = gc.mem_alloc() - before
        gc.enable()
    print(instructions / calls, (used[1] - used[0]) // 10 - 16)
    heap.clear()


class _Uart:
    """Its methods are MicroPython's own C, as a real UART's are, and so cost as little."""

    def __init__(self) -> None:
        self.ring: "Any" = micropython.RingIO(512)
        self.sent: "list[bytes]" = []
        self.any, self.read, self.write = self.ring.any, self.ring.read, self.sent.append


def application(board: str, lines: "list[tuple[bytes, bytes]]", seconds: int) -> None:
    """Run main.py on a polled CTD and an optode that streams each second, which send `lines`.

    Print the instructions that it takes, but for its sleeps, and the most heap that it keeps.
    """
    import io

    from ctdo_tools.on_board import pico, simulated

    def sleeper() -> "Generator[None, int]":
        read, ticks_ms = counter.read, simulated.Time.ticks_ms
        spent = most = 0
        due = [0, 370]
        reading = min([-read() + read() for _ in range(20)])  # is the benchmark's own cost
        before = kept()
        while time.now < _SETTLE_MS + 1000 * seconds + _WEIGH_MS:
            ticks.seek(ticks_ms(time))
            woke = read()
            ms = yield
            elapsed = read() - woke - reading
            if time.now >= _SETTLE_MS + 1000 * seconds:  # collecting sooner would flatter
                most = max(most, kept() - before)
            elif time.now >= _SETTLE_MS:
                spent += elapsed
            if ctd.sent and len(ctd.sent[-1]) > 1:
                due[0] = time.now + 300
            ctd.sent.clear()
            time.now += ms
            for at, uart in enumerate((ctd, optode)):
                if due[at] and time.now >= due[at]:
                    uart.ring.write(lines[due[at] // 1000 % len(lines)][at])
                    due[at] = at and due[at] + 1000
        print(spent * counter.per_tick, most)
        raise KeyboardInterrupt

    # The clock and the sleep are C calls too: a stream's position, and a generator's send.
    time: "Any" = simulated.Time()
    ctd, optode, counter, ticks = _Uart(), _Uart(), Counter(board), io.BytesIO()
    time.ticks_ms, time.sleep_ms = ticks.tell, sleeper().send
    pico.Machine(time, (ctd, optode))
    time.sleep_ms(None)
    pico.run_main()
