"""Maxim's DS3231 clock on I2C, kept in UTC. Its alarm can switch the board's own supply."""

import sys

from ctdo import _check
from ctdo._calendar import parts, unix_s

if False:  # for type checkers; the compiler drops it
    from ctdo._types import I2c

_ADDRESS = 0x68
_TIME, _ALARM, _CONTROL, _STATUS = 0x00, 0x07, 0x0E, 0x0F
_TWELVE_HOURS, _PM = 0x40, 0x20
_ANY = 0x80  # in an alarm's register
_ALARM_ON = 0x45  # BBSQW, INTCN and A1IE, with the oscillator running on the battery too
_STOPS_ON_BATTERY = 0x80  # EOSC
_HAS_STOPPED, _ALARM_FLAGS = 0x80, 0x03
_RP2_I2C_FUNCTION = 3


def _decimal(bcd: int) -> int:
    return 10 * (bcd >> 4) + (bcd & 0xF) if bcd & 0xF < 10 else -1


def _bcd(*values: int) -> "list[int]":
    return [value // 10 << 4 | value % 10 for value in values]


def _free_bus(i2c: "I2c") -> None:
    """Pulse SCL, so that a chip which a reset cut off in mid-read lets go of SDA."""
    import time

    from machine import Pin

    number = int(repr(i2c).partition("scl=")[2].partition(",")[0])  # it has no other way to say
    scl = Pin(number, Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
    for level in (0, 1) * 9:
        scl(level)
        time.sleep_us(10)
    scl.init(Pin.ALT, Pin.PULL_UP, alt=_RP2_I2C_FUNCTION)


class DS3231:
    """Reads and sets a DS3231, for CLOCK, and sets its alarm, for DEEP_SLEEP."""

    def __init__(self, i2c: "I2c") -> None:
        if not hasattr(i2c, "writeto"):
            raise _check.refuse("i2c", i2c, "an I2C bus")
        self._i2c = i2c

    def _registers(self) -> bytes:
        """Read them all in one transfer, at whose start the chip latches the time."""
        self._write(_TIME, [])
        return self._i2c.readfrom(_ADDRESS, _STATUS + 1)

    def _write(self, first: int, values: "list[int]") -> None:
        data = bytes([first] + values)
        try:
            self._i2c.writeto(_ADDRESS, data)
        except OSError:
            if sys.platform != "rp2" or not repr(self._i2c).startswith("I2C("):
                raise
            _free_bus(self._i2c)
            self._i2c.writeto(_ADDRESS, data)

    def read(self) -> "tuple[int, str]":
        """Return Unix time, and why it is not to be trusted, if it is not."""
        held = self._registers()
        second, minute, hour, _, day, month, year = held[:7]
        if hour & _TWELVE_HOURS:
            hour = _decimal(hour & 0x1F) % 12 + (12 if hour & _PM else 0)
        else:
            hour = _decimal(hour)
        date = 2000 + _decimal(year), _decimal(month & 0x1F), _decimal(day)
        try:
            time_s = unix_s(*date + (hour, _decimal(minute), _decimal(second)))
        except ValueError:
            raise OSError("its registers hold no time")
        stopped = held[_STATUS] & _HAS_STOPPED
        return time_s, "the clock's oscillator has stopped since it was set" if stopped else ""

    def set(self, time_s: int) -> None:
        """Set it to this Unix time, and clear its record that the oscillator has stopped."""
        year, month, day, weekday, hour, minute, second = parts(time_s)
        self._write(_TIME, _bcd(second, minute, hour, weekday + 1, day, month, year - 2000))
        control, status = self._registers()[_CONTROL:]
        # A 1 leaves an alarm's flag as it is, and that may be holding the power on.
        self._write(
            _CONTROL, [control & ~_STOPS_ON_BATTERY, status & ~_HAS_STOPPED | _ALARM_FLAGS]
        )

    def hold_power(self) -> None:
        """Have its alarm on within a second, so that the start button can be let go."""
        self._write(_ALARM, [_ANY] * 4)
        self._write(_CONTROL, [_ALARM_ON])

    def cut_power(self, until_s: int) -> None:
        """Release its INT pin until this time, which is less than four weeks away."""
        _, _, day, _, hour, minute, second = parts(until_s)
        alarm = _bcd(second, minute, hour, day)
        if self._registers()[2] & _TWELVE_HOURS:  # the alarm must be in the clock's own mode
            alarm[2] = _TWELVE_HOURS | (_PM if hour >= 12 else 0) | _bcd(hour % 12 or 12)[0]
        self._write(_ALARM, alarm)
        self._write(_CONTROL, [_ALARM_ON])
        held = self._registers()
        if list(held[_ALARM : _ALARM + 4]) != alarm or held[_CONTROL] & _ALARM_ON != _ALARM_ON:
            raise OSError("the clock did not take its alarm")  # the power would never come back
        self._write(_STATUS, [held[_STATUS] & _HAS_STOPPED])
