"""Measure the heap that a shipped config keeps, with a QEMU board in place of the real one."""

import gc
import sys

import vfs

from ctdo_tools.targets.simulation import mock_modules, peripherals
from devtools.simulation import i2c_devices
from devtools.simulation.canned import Canned
from devtools.simulation.qemu_parts import Disk, Select

if False:  # for type checkers; the compiler drops it
    from typing import Any

_SECTORS = 8192


class _Pyb:
    """A mock of the module `pyb`."""

    def SDCard(self) -> Disk:
        """Return the card, which is a file on the host."""
        return Disk("card", _SECTORS)


def _kept() -> int:
    gc.collect()
    return gc.mem_alloc()


def mount() -> None:
    """Mount a FAT disk as the board's flash."""
    vfs.mount(vfs.VfsFat(Disk("flash", _SECTORS)), "/")  # type: ignore


def run(lines: "dict[int, tuple[bytes, int, int]]", free: int, ms: int) -> None:
    """Start main.py with `free` bytes free, and print the most that it keeps in `ms`.

    `lines` has each UART's line, period and baud rate. Making the lines here would take heap.
    """

    time, most = peripherals.Time(), 0

    def weigh(_: int) -> None:
        nonlocal most
        most = max(most, _kept() - before)
        if time.now > ms:
            raise KeyboardInterrupt

    time.on_sleep = weigh
    uarts = {n: peripherals.Uart(time, Canned(*each)) for n, each in lines.items()}
    mock_modules.Machine(time, uarts, i2c_devices.low_cost_bus(time))
    modules: Any = sys.modules
    modules["pyb"], modules["select"] = _Pyb(), Select()
    gc.collect()
    ballast = bytearray(gc.mem_free() - free)
    before = _kept()
    mock_modules.run_main()
    print(most, len(ballast))
