"""The low-cost set of sensors on a simulated I2C bus. Their readings never change."""

from ctdo_tools.on_board.simulated import Device, Time

if False:  # for type checkers; the compiler drops it
    from collections.abc import Sequence

# The examples in TE's datasheets, with words added to make the checksums right.
MS5837_PROM = (0x9340, 34982, 36352, 20328, 22354, 26646, 26146)
MS5837_ADC = {0x4A: 4958179, 0x5A: 6815414}
TSYS01_PROM = [0, 28446, 24926, 36016, 32791, 40781, 0, 0]
TSYS01_PROM[7] = -sum((word >> 8) + word for word in TSYS01_PROM) & 0xFF
TSYS01_ADC = {0x48: 9378708}
_OUTPUTS = {"O,TDS,0": ("EC,TDS,S,SG", "EC"), "O,%,0": ("%,mg", "mg")}  # with it, and without


class Chip:
    """A TE chip. Read too soon, or twice, it gives 0."""

    def __init__(self, time: Time, prom: "Sequence[int]", adc: "dict[int, int]", ms: int) -> None:
        self.time, self.prom, self.adc, self.ms = time, prom, adc, ms
        self.ready = self.result = self.reply = 0

    def write(self, data: bytes) -> None:
        command = data[0]
        if command in self.adc:
            self.ready, self.result = self.time.now + self.ms, self.adc[command]
        elif command >= 0xA0:
            self.reply = self.prom[(command - 0xA0) // 2]
        elif command == 0:
            self.reply, self.result = self.result * (self.time.now >= self.ready), 0

    def read(self, count: int) -> bytes:
        return self.reply.to_bytes(count, "big")


class Ezo(Device):
    """An EZO circuit that was left with other settings, and answers on I2C or a UART.

    `extra` turns its second output off, and so says which circuit it is. Replies to queries have
    the forms in Atlas's datasheets.
    """

    reply_ms = 5

    def __init__(self, time: Time, reading: str, extra: str = "O,TDS,0", ms: int = 600) -> None:
        self.time, self.reading, self.extra, self.ms = time, reading, extra, ms
        self.commands: "list[str]" = []
        self.text: "str | None" = None
        self.tidy, self.ready = not extra, 0
        self.settings = {"C": "1", "S": "37.5,ppt" if extra else "c", "P": "90.25"}
        self.stored = 0  # writes to its EEPROM

    def _query(self, name: str) -> str:
        if name == "O":
            return "?,O," + _OUTPUTS.get(self.extra, ("", ""))[self.tidy]
        return ("?,%s,%s" if name == "P" else "?%s,%s") % (name, self.settings[name])

    def write(self, data: bytes) -> None:
        command = bytes(data).decode()
        name, _, value = command.partition(",")
        self.commands = self.commands[-20:] + [command]
        self.ready, self.text = self.time.now + (self.ms if command == "R" else 300), ""
        if command == "R":
            self.text = self.reading + ("" if self.tidy else ",1.0")
        elif value == "?":
            self.text = self._query(name)
        elif name != "T":
            self.settings[name], self.stored = value, self.stored + 1
            self.tidy = self.tidy or command == self.extra

    def read(self, count: int) -> bytes:
        if self.time.now < self.ready:
            return b"\xfe" + bytes(count - 1)
        reply, self.text = b"\xff" if self.text is None else b"\x01" + self.text.encode(), None
        return reply + bytes(count - len(reply))

    def answer(self, command: bytes, time_ms: int) -> bytes:
        self.write(command[:-1])
        return (self.text + "\r*OK\r" if self.text else "*OK\r").encode()


class I2c:
    """`faults` may hold one of simulated.FAULTS for an address."""

    def __init__(self, parts: "dict[int, Chip | Ezo]") -> None:
        self.parts = parts
        self.faults: "dict[int, str | None]" = {}

    def writeto(self, address: int, data: bytes) -> None:
        if self.faults.get(address) in ("silent", "erroring"):
            raise OSError(19)
        self.parts[address].write(data)

    def readfrom(self, address: int, count: int) -> bytes:
        fault = self.faults.get(address)
        if fault:
            return {"babbling": b"\xff", "garbled": b"\x00"}.get(fault, b"\xfe") * count
        return self.parts[address].read(count)


def low_cost_bus(time: Time) -> I2c:
    return I2c(
        {
            0x77: Chip(time, TSYS01_PROM, TSYS01_ADC, 10),
            0x76: Chip(time, MS5837_PROM, MS5837_ADC, 19),
            100: Ezo(time, "38000"),
            97: Ezo(time, "9.60", "O,%,0"),
        }
    )
