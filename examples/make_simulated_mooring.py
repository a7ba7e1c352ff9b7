"""Write a simulated log, whose optode reads 10 % low under a gain of 1.05, and its bottles."""

import math
from pathlib import Path

from ctdo import compute
from ctdo.instrument.loop import Instrument
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.seabird import SBE37
from ctdo_tools.targets.simulation import devices, peripherals

HOUR_MS = 3_600_000
FOLDER = Path(__file__).parent


def water(time_ms: int, share: float = 1.0) -> tuple[float, float, float, float]:
    """Return the tide's mS/cm, °C, dbar and µmol/L, with `share` of its oxygen."""
    tide = math.sin(2 * math.pi * time_ms / (12.42 * HOUR_MS))
    return 38.0 + tide, 11.0 + 0.6 * tide, 20.0 + tide, share * (230.0 + 25.0 * tide)


class Lines(list[bytes]):
    """An OUTPUT that keeps the first header and the records."""

    def write(self, line: bytes) -> int:
        """Take one line from the instrument."""
        if line.startswith(b"$PCTDO") or not self:
            self.append(line)
        return len(line)


def main() -> None:
    """Run the instrument for twelve hours, and write both files beside this one."""
    time, lines = peripherals.Time(), Lines()
    optode = devices.Aanderaa4831(lambda time_ms: water(time_ms, 0.9))
    optode.period_ms = 0
    sensors = [
        SBE37(peripherals.Uart(time, devices.SBE37(water))),
        Aanderaa(peripherals.Uart(time, optode), polled=True),
    ]
    config = {"NAME": "simulated", "SENSORS": sensors, "OUTPUT": lines, "LOG_FOLDER": None}
    instrument = Instrument(config | {"INTERVAL_MS": 1_800_000, "OXYGEN_GAIN": 1.05}, time)
    instrument.start()
    while time.now < 12 * HOUR_MS:
        time.sleep_ms(instrument.step())
    (FOLDER / "simulated_mooring.log").write_bytes(b"".join(lines))
    rows = (f"{hour},{compute(*water(hour * HOUR_MS))[3]:.1f}\n" for hour in (1, 3, 6, 9))
    title = "# Simulated bottles, not measurements: made by make_simulated_mooring.py\n"
    (FOLDER / "simulated_bottles.csv").write_text(
        f"{title}time (h),Winkler (umol/kg)\n{''.join(rows)}"
    )


if __name__ == "__main__":
    main()
