"""RBR loggers and RBRcoda sensors, generations 3 and 4, in any caltext format."""

from ctdo import _check
from ctdo._crc import crc16
from ctdo.sensors._fields import Fields
from ctdo.sensors.base import blank, number
from ctdo.sensors.serial import SerialSensor, error_message, printable

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence
    from typing import Any

    from ctdo._types import OxygenApplied, Uart, Values

_NO_VALUE = (b"nan", b"inf", b"-inf", b"###")
# The channels that ctdo uses, by RBR's name, and the unit that each must be in.
_CHANNELS = {
    "conductivity": ("conductivity", "ms/cm"),
    "temperature": ("temperature", "c"),
    "pressure": ("pressure", "dbar"),
    "salinity": ("salinity", "psu"),
    "oxygenconcentration": ("oxygen", "umol/l"),
}


class RBR(SerialSensor):
    """Reads an RBR logger or RBRcoda sensor.

    fields: its list of channels as it gives it, or a tuple of their names as ctdo has them.
    absolute: False if the "pressure" in `fields` is RBR's sea pressure channel.
    oxygen_applied: what the oxygen channel has applied, as `Compensation` takes it.
    generation: 3 is polled with fetch, and 4 with poll.
    schedule: on generation 4, the label of the schedule to read, if several stream.
    """

    def __init__(
        self,
        uart: "Uart",
        fields: "Sequence[str]" = ("conductivity", "temperature", "pressure"),
        absolute: bool = True,
        oxygen_applied: "OxygenApplied | None" = None,
        command: str = "fetch\r",
        generation: int = 3,
        schedule: "str | None" = None,
        **options: "Any",
    ) -> None:
        self._fields = Fields(_listed(fields) if isinstance(fields, str) else fields)
        self._has_crc = False
        if _check.choice("generation", generation, (3, 4)) == 4 and command == "fetch\r":
            command = "poll\r"
        options.setdefault("wake", "\r")
        options.setdefault("wake_ms", 50)
        super().__init__(uart, self._fields.channels, command, **options)
        if schedule is not None and not isinstance(schedule, str):
            raise _check.refuse("schedule", schedule, "text")
        self.generation = generation
        self.schedule = ("polling" if self.polled else schedule or "").lower().encode()
        self._label = self._last_label = self._other_label = b""  # with no `schedule`
        if _check.choice("absolute", absolute, (True, False)) and "pressure" in self.channels:
            self.applied["absolute_pressure"] = True
        if "oxygen" in self.channels:
            self.applied["oxygen"] = oxygen_applied

    def parse(self, line: bytes) -> "Values | None":
        prompt = line.lower().rfind(b"ready:")
        line = (line if prompt < 0 else line[prompt + len(b"ready:") :]).strip()
        if not line or (b"=" in line and not error_message(line)):
            return None
        label, texts = _split(self._without_crc(line).lower())
        if texts and label and self.schedule and label != self.schedule:
            self.problem = self.problem or "a line of schedule " + printable(label)[:40]
            return None
        if len(texts) != self._fields.count:
            raise ValueError("%d values, and `fields` names %d" % (len(texts), self._fields.count))
        if label and not self.schedule:
            self._check_label(label)
        values = blank()
        self.status_warnings.pop("channel", None)
        for at, channel in self._fields.places:
            text = texts[at].strip().partition(b" ")[0]  # caltext02 adds the unit
            if _is_no_value(text):
                self.status_warnings["channel"] = "for value %d it says: %s" % (
                    at + 1,
                    printable(text),
                )
            else:
                values[channel] = number(text)
        return values

    def _check_label(self, label: bytes) -> None:
        """Keep to the first schedule that sends two lines in a row. Any one may be damaged."""
        last, self._last_label = self._last_label, label
        if not self._label and label == last:
            self._label = label
        if label == self._label or not last:
            return
        if not self._label:
            self._values = None  # which may be of either
        elif label == self._other_label:
            names = printable(self._label)[:24], printable(label)[:24]
            self.status_warnings["schedule"] = "reading %s, not %s: give `schedule`" % names
        self._other_label = label
        raise ValueError("lines of two schedules: give `schedule`")

    def _without_crc(self, line: bytes) -> bytes:
        """Check and remove a line's CRC.

        A CRC is held to once one has matched, in case some firmware computes it otherwise.
        """
        body, prefix, digits = line.rpartition(b"0x")
        if prefix and digits.upper() == b"%04X" % crc16(body):
            self._has_crc = True
            self.status_warnings.pop("crc", None)
        elif self._has_crc:
            raise ValueError("a line fails its CRC")
        elif body.endswith(b" "):
            self.status_warnings["crc"] = "its CRC is not as expected, and goes unchecked"
        else:
            return line
        return body.rstrip(b", ")


def _is_no_value(text: bytes) -> bool:
    return text in _NO_VALUE or text.startswith(b"error-")


def _split(line: bytes) -> "tuple[bytes, list[bytes]]":
    """Return a line's schedule, if it names one, and its values.

    Generation 3 has commas and a time. Generation 4 has spaces, and any of a serial number, a
    schedule's label and a time, none of which has a point but no colon, as a value does.
    """
    if b"," in line:
        return b"", line.split(b",")[2 if line.startswith(b"rbr") else 1 :]
    words, label = line.split(), b""
    for at, word in enumerate(words):
        if _is_no_value(word) or (b"." in word and b":" not in word):
            return label, words[at:]
        if word[:1].isalpha() and word != b"rbr":
            label = word
    return label, []


def _listed(reply: str) -> "list[str]":
    """Turn RBR's list of channels into the names that `fields` takes.

    The list is like `temperature(C)|pressure(dbar)` or `temperature_00|pressure_00`. The first of
    a name is the measurement; a second is the sea pressure, or the temperature of the cell itself.
    """
    names: "list[str]" = []
    for entry in reply.rpartition("=")[2].lower().replace("µ", "u").split("|"):
        label, _, unit = entry.strip().rstrip(")").partition("(")
        name, wanted = _CHANNELS.get(label.strip().partition("_")[0], ("skip", ""))
        if unit == "umol/l" and ("oxygen" in label or "o2" in label):
            name, wanted = _CHANNELS["oxygenconcentration"]
        if name == "skip" or name in names:
            names.append("skip")
        elif unit in ("", wanted):
            names.append(name)
        else:
            raise _check.refuse("the unit of %s in fields" % name, unit, wanted)
    return names
