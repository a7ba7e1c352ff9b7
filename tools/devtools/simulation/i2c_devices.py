"""The low-cost set of sensors on a simulated I2C bus. Their readings never change."""

from ctdo_tools.targets.simulation.peripherals import Device, Time

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

# The examples in TE's datasheets, with words added to make the checksums right.
MS5837_PROM = (0x9340, 34982, 36352, 20328, 22354, 26646, 26146)
MS5837_ADC = {0x4A: 4958179, 0x5A: 6815414}
TSYS01_PROM = [0, 28446, 24926, 36016, 32791, 40781, 0, 0]
TSYS01_PROM[7] = -sum((word >> 8) + word for word in TSYS01_PROM) & 0xFF
TSYS01_ADC = {0x48: 9378708}
# What each EZO circuit can report, in its order. An RTD has no choice of outputs.
_EZO_OUTPUTS = {"EC": ("EC", "TDS", "S", "SG"), "DO": ("%", "mg"), "RTD": ()}


class Chip:
    """A TE chip. Read too soon, or twice, it gives 0."""

    def __init__(self, time: Time, prom: "Sequence[int]", adc: "dict[int, int]", ms: int) -> None:
        self.time, self.prom, self.adc, self.ms = time, prom, adc, ms
        self.ready = self.result = self.reply = 0

    def write(self, data: bytes) -> None:
        """Take a command: start a conversion, or choose what the next read gives."""
        command = data[0]
        if command in self.adc:
            self.ready, self.result = self.time.now + self.ms, self.adc[command]
        elif command >= 0xA0:
            self.reply = self.prom[(command - 0xA0) // 2]
        elif command == 0:
            self.reply, self.result = self.result if self.time.now >= self.ready else 0, 0

    def read(self, count: int) -> bytes:
        """Return the word that the last command asked for."""
        return self.reply.to_bytes(count, "big")


class Ezo(Device):
    """An EZO circuit that was left with every output on, and answers on I2C or a UART.

    `reading` is its µS/cm, mg/L or °C. Its other outputs read 1.0.
    """

    reply_ms = 5

    def __init__(self, time: Time, reading: str, kind: str = "EC", ms: int = 600) -> None:
        self.time, self.reading, self.ms = time, reading, ms
        self.commands: list[str] = []
        self.text: str | None = None
        self.ready = 0
        self._outputs = _EZO_OUTPUTS[kind]
        self.outputs_off: set[str] = set()
        self.settings = {"C": "1", "S": "c" if kind == "RTD" else "37.5,ppt", "P": "90.25"}
        self.stored = 0  # writes to its EEPROM

    def _outputs_on(self) -> "list[str]":
        return [name for name in self._outputs if name not in self.outputs_off]

    def _measure(self) -> str:
        if not self._outputs:
            return self.reading
        return ",".join([self.reading if n in ("EC", "mg") else "1.0" for n in self._outputs_on()])

    def _query(self, name: str) -> str:
        """Return its reply. Those for O and P have a comma after the question mark."""
        value = ",".join(self._outputs_on()) if name == "O" else self.settings[name]
        return ("?,%s,%s" if name in ("O", "P") else "?%s,%s") % (name, value)

    def _store(self, name: str, value: str) -> None:
        self.stored += 1
        if name != "O":
            self.settings[name] = value
        elif value.endswith(",0"):
            self.outputs_off.add(value[:-2])
        else:
            self.outputs_off.discard(value[:-2])

    def write(self, data: bytes) -> None:
        """Take a command, whose reply is ready after the circuit's delay."""
        command = bytes(data).decode()
        name, _, value = command.partition(",")
        self.commands = self.commands[-20:] + [command]
        self.ready, self.text = self.time.now + (self.ms if command == "R" else 300), ""
        if command == "R":
            self.text = self._measure()
        elif value == "?":
            self.text = self._query(name)
        elif name != "T":
            self._store(name, value)

    def read(self, count: int) -> bytes:
        """Return the status byte and the reply, as on I2C."""
        if self.time.now < self.ready:
            return b"\xfe" + bytes(count - 1)
        reply, self.text = b"\xff" if self.text is None else b"\x01" + self.text.encode(), None
        return reply + bytes(count - len(reply))

    def answer(self, command: bytes, time_ms: int) -> bytes:
        self.write(command[:-1])
        return (self.text + "\r*OK\r" if self.text else "*OK\r").encode()


class I2c:
    """A mock of `machine.I2C`. `faults` may hold one of peripherals.FAULTS for an address."""

    def __init__(self, parts: "dict[int, Chip | Ezo]") -> None:
        self.parts = parts
        self.faults: dict[int, str | None] = {}

    def writeto(self, address: int, data: bytes) -> None:
        """Send bytes to the part at an address."""
        if self.faults.get(address) in ("silent", "erroring"):
            raise OSError(19)
        self.parts[address].write(data)

    def readfrom(self, address: int, count: int) -> bytes:
        """Read from the part at an address, or return what its fault would give."""
        fault = self.faults.get(address)
        if fault:
            return {"babbling": b"\xff", "garbled": b"\x00"}.get(fault, b"\xfe") * count
        return self.parts[address].read(count)


def low_cost_bus(time: Time) -> I2c:
    """Return a bus with a TSYS01, an MS5837, an EZO-EC and an EZO-DO."""
    return I2c(
        {
            0x77: Chip(time, TSYS01_PROM, TSYS01_ADC, 10),
            0x76: Chip(time, MS5837_PROM, MS5837_ADC, 19),
            100: Ezo(time, "38000"),
            97: Ezo(time, "9.60", "DO"),
        }
    )
