"""Simulated sensors in simulated water. They speak the real protocols."""

from ctdo_tools.targets.simulation import sea
from ctdo_tools.targets.simulation.peripherals import Device
from ctdo_tools.targets.simulation.physics import Duct, Foil, aanderaa_factor

if False:  # for type checkers; the compiler drops it
    from ctdo_tools.targets.simulation.physics import State, Water

_IDLE_MS = 120000


class SBE37(Device):
    """An SBE 37. With a pump, it samples new water only for TPS. Without, it has no such command.

    It has internal cells. It sleeps after QS or two idle minutes, and what wakes it is lost.
    """

    reply_ms = 600
    chatter = b"\xff\x00SBE 37-SM\r\n<Executed/>\r\nS>"  # as its power comes on

    def __init__(self, water: "Water", pumped: bool = False) -> None:
        self.water = water
        self._duct = Duct(water) if pumped else None
        self.sleeps_at_ms = _IDLE_MS

    def line(self, time_ms: int) -> bytes:
        c, t, p, _ = self._duct.at(time_ms) if self._duct else self.water(time_ms)
        clock = (time_ms // 3600000 % 24, time_ms // 60000 % 60, time_ms // 1000 % 60)
        text = "%8.4f, %8.5f, %8.3f, 01 Jan 2021, %02d:%02d:%02d\r\n"
        return (text % ((t, c / 10.0, p) + clock)).encode()

    def answer(self, command: bytes, time_ms: int) -> bytes:
        was_asleep, self.sleeps_at_ms = time_ms >= self.sleeps_at_ms, time_ms + _IDLE_MS
        if was_asleep:
            return b"\r\nS>"
        if command == b"QS\r":
            self.sleeps_at_ms = time_ms
            return b"QS\r\n"
        pumps = command == b"TPS\r"
        if self._duct:
            self._duct.pumping_since_ms = time_ms - 60000 if pumps else None
        if command == b"TS\r" or (pumps and self._duct):
            return command + b"\n" + self.line(time_ms) + b"S>"
        return command + (b"\n?cmd S>" if command.strip() else b"\nS>")


class Aanderaa4831(Device):
    """An Aanderaa optode with text off and raw data on. `salinity` is its stored setting."""

    period_ms = 2000
    reply_ms = 300
    salinity = 0.0
    chatter = b"\xdb\xfe\x00 RS232 mode\r\n\x93!"

    def __init__(self, water: "Water", tau_s: float = 0.0, thermistor_s: float = 0.0) -> None:
        self._foil = Foil(water, aanderaa_factor, tau_s, thermistor_s)

    def line(self, time_ms: int) -> bytes:
        o2, t, phase = self._foil.read(time_ms)
        percent = 100.0 * o2 / sea.solubility_umol_l(0.0, t, sea.COMBINED)
        o2 = percent / 100.0 * sea.solubility_umol_l(self.salinity, t, sea.COMBINED)
        text = "4831\t100\t%.3f\t%.3f\t%.3f\t%.3f\t%.3f\t%.3f\t8.000\t750.0\t800.0\t450.0\r\n"
        return (text % (o2, percent, t, phase, phase, phase + 8.0)).encode()

    def answer(self, command: bytes, time_ms: int) -> bytes:
        return b"#\r\n" + self.line(time_ms) if command == b"Do Sample\r\n" else b"!"


def through(rows: "list[State]", step_ms: int) -> "Water":
    """Return the water along a cast whose rows are `step_ms` apart."""

    def water(time_ms: int) -> "State":
        at = min(time_ms // step_ms, len(rows) - 2)
        share = min((time_ms - at * step_ms) / step_ms, 1.0)
        c, t, p, o2 = (a + (b - a) * share for a, b in zip(rows[at], rows[at + 1]))
        return c, t, p, o2

    return water
