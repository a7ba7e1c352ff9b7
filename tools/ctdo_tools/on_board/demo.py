"""`ctdo demo`: simulated sensors, wired as boards/rpi_pico says."""

import os
import time as real

from ctdo_tools.on_board import devices, simulated, stand_ins


def play(rows: "list[tuple[float, float, float, float]]", step_ms: int, speed: float) -> None:
    """Lower the instrument through a cast, at `speed` times real time.

    A file named `stop` ends it early, as Ctrl-C would.
    """

    def pace(ms: int) -> None:
        if time.now > step_ms * len(rows) or "stop" in os.listdir("."):
            raise KeyboardInterrupt
        real.sleep(ms / 1000.0 / speed)

    time, water = simulated.Time(), devices.through(rows, step_ms)
    time.on_sleep = pace
    ctd, optode = devices.SBE37(water), devices.Aanderaa4831(water)
    stand_ins.Machine(time, {0: simulated.Uart(time, ctd), 1: simulated.Uart(time, optode)})
    stand_ins.run_main()
