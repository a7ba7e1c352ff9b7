"""Simulated instruments for the tests. This folder runs on MicroPython as well as on CPython."""

from ctdo.instrument.loop import Instrument
from ctdo.sensors import te
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.atlas import EzoDO, EzoEC
from ctdo.sensors.seabird import SBE37
from ctdo_tools.on_board import devices, simulated

# The examples in TE's datasheets, with words added to make the checksums right.
MS5837_PROM = (0x9340, 34982, 36352, 20328, 22354, 26646, 26146)
MS5837_ADC = {0x4A: 4958179, 0x5A: 6815414}
TSYS01_PROM = [0, 28446, 24926, 36016, 32791, 40781, 0, 0]
TSYS01_PROM[7] = -sum((word >> 8) + word for word in TSYS01_PROM) & 0xFF
TSYS01_ADC = {0x48: 9378708}


class Chip:
    """A TE chip. Read too soon, or twice, it gives 0."""

    def __init__(self, time, prom, adc, ms):
        self.time, self.prom, self.adc, self.ms = time, prom, adc, ms
        self.ready, self.result, self.reply = 0, 0, 0

    def write(self, data):
        command = data[0]
        if command in self.adc:
            self.ready, self.result = self.time.now + self.ms, self.adc[command]
        elif command >= 0xA0:
            self.reply = self.prom[(command - 0xA0) // 2]
        elif command == 0:
            self.reply, self.result = self.result * (self.time.now >= self.ready), 0

    def read(self, count):
        return self.reply.to_bytes(count, "big")


class Ezo:
    """An EZO circuit that was left with other outputs on, and answers on I2C or a UART."""

    period_ms = 0
    reply_ms = 5

    def __init__(self, time, reading, extra="O,TDS,0", ms=600):
        self.time, self.reading, self.extra, self.ms = time, reading, extra, ms
        self.commands, self.tidy, self.ready, self.text = [], not extra, 0, None

    def write(self, data):
        command = bytes(data).decode()
        self.commands = self.commands[-20:] + [command]
        self.tidy = self.tidy or command == self.extra
        self.ready = self.time.now + (self.ms if command == "R" else 300)
        self.text = (self.reading + ("" if self.tidy else ",1.0")) if command == "R" else ""

    def read(self, count):
        if self.time.now < self.ready:
            return b"\xfe" + bytes(count - 1)
        reply, self.text = b"\xff" if self.text is None else b"\x01" + self.text.encode(), None
        return reply + bytes(count - len(reply))

    def answer(self, data, time_ms):
        self.write(data[:-1])
        return (self.text + "\r" * bool(self.text) + "*OK\r").encode()


class I2c:
    def __init__(self, parts):
        self.parts, self.faults = parts, {}

    def writeto(self, address, data):
        if self.faults.get(address) in ("silent", "erroring"):
            raise OSError(19)
        self.parts[address].write(data)

    def readfrom(self, address, count):
        fault = self.faults.get(address)
        if fault:
            return {"babbling": b"\xff", "garbled": b"\x00"}.get(fault, b"\xfe") * count
        return self.parts[address].read(count)


def still_water(time_ms):
    ripple = 0.001 * (time_ms // 1000 % 7)
    return 38.0 + ripple, 10.0 + ripple, 100.0, 250.0


class Rig:
    """An instrument on simulated time. `lines` gathers its live output."""

    def __init__(self):
        self.time, self.lines = simulated.Time(), []

    def write(self, line):
        self.lines.append(line)
        return len(line)

    def start(self, sensors, **settings):
        self.config = dict({"SENSORS": sensors, "OUTPUT": self, "LOG_FOLDER": None}, **settings)
        self.instrument = Instrument(self.config, self.time)
        self.instrument.start()
        return self

    def run(self, ms):
        end = self.time.now + ms
        while self.time.now < end:
            self.time.sleep_ms(min(self.instrument.step(), end - self.time.now))
        return self

    def uart(self, device):
        return simulated.Uart(self.time, device)

    def oceanographic(self, water=still_water, **settings):
        self.ports = [self.uart(devices.SBE37(water)), self.uart(devices.Aanderaa4831(water))]
        sensors = [SBE37(self.ports[0]), Aanderaa(self.ports[1])]
        return self.start(sensors, **dict({"INTERVAL_MS": 2000}, **settings))

    def low_cost_bus(self):
        self.bus = I2c(
            {
                0x77: Chip(self.time, TSYS01_PROM, TSYS01_ADC, 10),
                0x76: Chip(self.time, MS5837_PROM, MS5837_ADC, 19),
                100: Ezo(self.time, "38000"),
                97: Ezo(self.time, "9.60", "O,%,0"),
            }
        )
        return self.bus

    def low_cost(self, **settings):
        bus = self.low_cost_bus()
        thermometer = te.TSYS01(bus)
        sensors = [EzoDO(bus, thermometer), thermometer, te.MS5837(bus), EzoEC(bus)]
        return self.start(sensors, **dict({"INTERVAL_MS": 2000}, **settings))

    def set_fault(self, index, fault):
        """Break the sensor at `index` in SENSORS, or mend it with None."""
        if hasattr(self, "bus"):
            self.bus.faults[(97, 0x77, 0x76, 100)[index]] = fault
        else:
            self.ports[index].fault = fault
