"""More simulated serial sensors, beside the demo's two. They speak the real protocols."""

from ctdo_tools.targets.simulation import sea
from ctdo_tools.targets.simulation.peripherals import Device
from ctdo_tools.targets.simulation.physics import Duct, Foil, Lag, sbe63_factor

if False:  # for type checkers; the compiler drops it
    from ctdo_tools.targets.simulation.physics import State, Water


def with_thermal_mass(water: "Water", alpha: float, tau_s: float) -> "Water":
    """Return the water as a CTD finds it, whose cell's wall warms or cools what is inside."""
    wall = Lag(lambda time_ms: water(time_ms)[1], tau_s)

    def felt(time_ms: int) -> "State":
        c, t, p, o2 = water(time_ms)
        return sea.warmed(c, t, p, t + alpha * (wall.at(time_ms) - t)), t, p, o2

    return felt


class SBE49(Device):
    """An SBE 49 with its factory outputs. It streams and pumps, or with no period is polled."""

    period_ms = 63
    reply_ms = 100

    def __init__(self, water: "Water") -> None:
        self.water = water
        self.duct = Duct(water)

    def line(self, time_ms: int) -> bytes:
        c, t, p, _ = self.water(time_ms) if self.period_ms else self.duct.at(time_ms)
        values = (t, c / 10.0, p, sea.salinity(c, t, p))
        return ("%8.4f, %8.5f, %8.3f, %8.4f, 1500.000\r\n" % values).encode()

    def answer(self, command: bytes, time_ms: int) -> bytes:
        if self.period_ms:
            return b""
        if command == b"PumpOff\r":
            self.duct.pumping_since_ms = None
        elif command == b"PumpOn\r" and self.duct.pumping_since_ms is None:
            self.duct.pumping_since_ms = time_ms
        return command + b"\n" + (self.line(time_ms) if command == b"TS\r" else b"") + b"S>"


class RBR(Device):
    """An RBR CTD of generation 3, with absolute pressure."""

    baud = 115200  # as docs/sensors.md has the user set it; the factory's rate is not known
    reply_ms = 200

    def __init__(self, water: "Water") -> None:
        self.water = water

    def line(self, time_ms: int) -> bytes:
        c, t, p, _ = self.water(time_ms)
        return ("2021-01-01 00:00:00.000, %.4f, %.4f, %.4f\r\n" % (c, t, p + 10.1325)).encode()

    def answer(self, command: bytes, time_ms: int) -> bytes:
        return (self.line(time_ms) if command == b"fetch\r" else b"") + b"Ready: "


class SBE63(Device):
    """An SBE 63 in format 1, with both references at 0. Its phase has only the look of one."""

    reply_ms = 900

    def __init__(self, water: "Water", tau_s: float = 0.0, thermistor_s: float = 0.0) -> None:
        self._foil = Foil(water, sbe63_factor, tau_s, thermistor_s)

    def line(self, time_ms: int) -> bytes:
        o2, t, phase = self._foil.read(time_ms)
        return ("%.3f, 0.641321, %.3f, %.4f\r\n" % (phase, o2 / sea.UMOL_PER_ML, t)).encode()

    def answer(self, command: bytes, time_ms: int) -> bytes:
        return command + b"\n" + self.line(time_ms) + b"S>"
