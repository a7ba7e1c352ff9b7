"""`ctdo demo`: simulated sensors, wired as boards/rpi_pico says."""

import os
import time as real

from ctdo_tools.targets.simulation import devices, mock_modules, peripherals


def play(rows: "list[tuple[float, float, float, float]]", step_ms: int, speed: float) -> None:
    """Lower the instrument through a cast, at `speed` times real time.

    A file named `stop` ends it early, as Ctrl-C would.
    """

    def pace(ms: int) -> None:
        if time.now > step_ms * len(rows) or "stop" in os.listdir("."):
            raise KeyboardInterrupt
        real.sleep(ms / 1000.0 / speed)

    time, water = peripherals.Time(), devices.through(rows, step_ms)
    time.on_sleep = pace
    ctd, optode = devices.SBE37(water), devices.Aanderaa4831(water)
    mock_modules.Machine(time, {0: peripherals.Uart(time, ctd), 1: peripherals.Uart(time, optode)})
    mock_modules.run_main()
