"""Atlas Scientific EZO circuits, on I2C or on a UART: conductivity, oxygen and temperature.

Each one's settings are checked at the start, after a fault and after it has been off. Only those
that differ are sent, since each wears its EEPROM.
"""

from ctdo import _check
from ctdo.constants import AIR_RANGE_HPA, MG_PER_UMOL
from ctdo.sensors import _thermometer
from ctdo.sensors.base import (
    CONDUCTIVITY,
    OPTODE_TEMPERATURE,
    OXYGEN,
    TEMPERATURE,
    Sensor,
    blank,
    number,
)

if False:  # for type checkers; the compiler drops it
    from collections.abc import Generator
    from typing import Any

    from ctdo._types import Settings, Steps

    # A setting's letter, what a query of it should give, and the commands that make it so.
    Setting = tuple[str, str | float, str]

_SETTING_MS = 300
_RETRY_MS = 50
_QUERY_MS = 900  # after which a setting is taken to be wrong
_WEATHER = 0.03  # the share by which it moves the air's pressure
_DONE, _WORKING = 1, 254


def _is_set(reply: bytes, letter: str, wanted: "str | float") -> bool:
    """Return whether a query's reply, such as `?S,0.00,ppt` or `?,O,EC`, shows what is wanted."""
    words = [word for word in reply.lower().lstrip(b"?").split(b",") if word]
    if len(words) < 2 or words[0] != letter.lower().encode():
        return False
    if isinstance(wanted, str):
        return words[1:] == [wanted.encode()]
    try:
        return abs(number(words[1]) - wanted) < 0.005
    except ValueError:
        return False


class _Ezo(Sensor):
    """The base of the EZO drivers, which sets a circuit up and asks it for readings."""

    def __init__(
        self,
        bus: "Any",
        channels: "tuple[str, ...]",
        setup: "tuple[Setting, ...]",
        address: int,
        read_ms: int = 600,
        max_age_s: float = 3.0,
        timeout_s: float = 6.0,
    ) -> None:
        super().__init__(channels, True, max_age_s, timeout_s)
        self.port = self._bus = bus
        self.line_end = b"\r"
        self.address = _check.whole("address", address, 1, 127)
        self._read_ms = _check.whole("read_ms", read_ms, 100, 5000)
        self._on_i2c = hasattr(bus, "writeto")
        if not self._on_i2c and not hasattr(bus, "any"):
            raise _check.refuse("bus", bus, "an I2C bus or a UART")
        self._setup = setup
        self._always: "list[str]" = []  # commands for settings that the circuit does not store
        if not self._on_i2c:
            from ctdo.sensors import serial

            self._serial = serial
            self._setup = (("C", 0, "C,0"),) + setup  # no continuous readings
        self._ready = False  # it is set up
        self._is_asked = False  # and has yet to answer
        self._has_read = False  # a number, since it was set up

    def restart(self) -> None:
        """Set the circuit up again if it failed to answer.

        Only such a one may have been reset or replaced.
        """
        self._ready = self._ready and not self._is_asked

    def power_off(self) -> None:
        super().power_off()
        self._ready = False

    def quiet(self, now_ms: int) -> bool:
        return self._on_i2c or not self.busy()

    def _ask(self, command: str, wait_ms: int = _SETTING_MS) -> "Generator[int, None, bytes]":
        self._is_asked = True
        reply = yield from (self._ask_i2c if self._on_i2c else self._ask_uart)(command, wait_ms)
        self._is_asked = False
        return reply

    def _ask_i2c(self, command: str, wait_ms: int) -> "Generator[int, None, bytes]":
        self._bus.writeto(self.address, command.encode())
        yield wait_ms
        reply: bytes = self._bus.readfrom(self.address, 40)
        while reply[0] == _WORKING:
            yield _RETRY_MS
            reply = self._bus.readfrom(self.address, 40)
        if reply[0] != _DONE:
            raise OSError("status %d after %s" % (reply[0], command))
        return reply[1:].partition(b"\0")[0]

    def _ask_uart(self, command: str, wait_ms: int) -> "Generator[int, None, bytes]":
        uart, reader = self._bus, self._serial.LineReader()
        stale = uart.any() and uart.read(uart.any())
        if self._ready and stale and b"*R" in stale:
            raise OSError("the circuit has restarted")
        uart.write(command.encode() + b"\r")
        yield wait_ms
        while True:
            waiting = min(uart.any(), self._serial.LINE_LIMIT)
            for line in reader.feed(waiting and uart.read(waiting) or b""):
                if line[:1] != b"*":
                    return line
                if line != b"*OK":
                    raise OSError("%r after %s" % (line[:8], command))
            if command != "R" and (command[-1] != "?" or wait_ms >= _QUERY_MS):
                return b""
            yield _RETRY_MS
            wait_ms += _RETRY_MS

    def _prepare(self) -> "Steps":
        """Send the settings that differ. None is sent to a circuit that is not answering."""
        self.problem = ""
        if not self._ready:
            if self.errors:
                yield from self._ask("R", self._read_ms)
            commands = []
            for letter, wanted, needed in self._setup:
                if not _is_set((yield from self._ask(letter + ",?")), letter, wanted):
                    commands += needed.split()
            for command in commands + self._always:
                yield from self._ask(command)
            self._ready, self._has_read = True, False

    def _read(self) -> "Generator[int, None, float]":
        reply = yield from self._ask("R", self._read_ms)
        try:
            value = number(reply)
        except ValueError:  # its outputs may have changed, which one more set-up corrects
            self._ready = not self._has_read
            raise
        self._has_read = True
        return value


class EzoEC(_Ezo):
    """Reads conductivity from an EZO-EC.

    Its compensation temperature is held at 25 °C, where it reads in-situ conductivity.
    """

    def __init__(self, bus: "Any", address: int = 100, **options: "Any") -> None:
        setup = (("O", "ec", "O,EC,1 O,TDS,0 O,S,0 O,SG,0"),)
        super().__init__(bus, ("conductivity",), setup, address, **options)
        self._always = ["T,25.0"]

    def measure(self) -> "Steps":
        yield from self._prepare()
        values = blank()
        values[CONDUCTIVITY] = (yield from self._read()) / 1000.0
        self.publish(values)


class EzoRTD(_Ezo):
    """Reads temperature from an EZO-RTD, which it sets to °C."""

    def __init__(self, bus: "Any", address: int = 102, **options: "Any") -> None:
        super().__init__(bus, ("temperature",), (("S", "c", "S,c"),), address, **options)

    def measure(self) -> "Steps":
        yield from self._prepare()
        values = blank()
        values[TEMPERATURE] = yield from self._read()
        if values[TEMPERATURE] <= -1000.0:
            raise OSError("no probe")
        self.publish(values)


class EzoDO(_Ezo):
    """Reads oxygen from an EZO-DO.

    It is sent `thermometer`'s temperature and a salinity of 0, so it reads as an optode does.

    calibration_kpa: the air pressure when the probe was calibrated.
    """

    def __init__(
        self,
        bus: "Any",
        thermometer: Sensor,
        calibration_kpa: float = 101.3,
        address: int = 97,
        **options: "Any",
    ) -> None:
        kpa = _check.number("calibration_kpa", calibration_kpa, 30, 120)
        setup = (
            ("O", "mg", "O,mg,1 O,%,0"),
            ("S", 0, "S,0,ppt"),
            ("P", round(kpa, 1), "P,%.1f" % kpa),
        )
        super().__init__(bus, ("oxygen", "optode_temperature"), setup, address, **options)
        self.thermometer, self._kpa = _thermometer.checked(thermometer), kpa
        self.applied["oxygen"] = {"salinity_setting": 0.0, "depth": None}

    def fit_to(self, settings: "Settings") -> None:
        """Warn if `calibration_kpa` is far from the air's pressure here.

        It may have been calibrated elsewhere, so this is no error.
        """
        air_kpa = _check.number("AIR_HPA", settings["air_hpa"], *AIR_RANGE_HPA) / 10.0
        if abs(self._kpa / air_kpa - 1.0) > _WEATHER:
            text = "calibration_kpa is %.1f, but if it was calibrated here the air was about %.1f"
            self.status_warnings["calibration_kpa"] = text % (self._kpa, air_kpa)

    def measure(self) -> "Steps":
        yield from self._prepare()
        t_c = yield from _thermometer.temperature(self.thermometer)
        yield from self._ask("T,%.2f" % t_c)
        values = blank()
        values[OXYGEN] = (yield from self._read()) / MG_PER_UMOL
        values[OPTODE_TEMPERATURE] = t_c
        self.publish(values)
