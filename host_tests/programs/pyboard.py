"""Makes the emulated Cortex-M4F enough like a real board to flash: littlefs that outlasts a reset,
a clock, and a hardware watchdog. The sensors of boards/rpi_pico are simulated."""

import sys

import emulator
from machine import mem32

from ctdo_tools.on_board import disk, simulated


class Time(simulated.Time):
    def sleep_ms(self, ms):
        self.now += ms
        end = mem32[0x40028018] + ms // 10  # ten times real time
        emulator.poll()
        while mem32[0x40028018] < end:
            emulator.poll()


class Canned(simulated.Device):
    def __init__(self, line, period_ms):
        self.text, self.period_ms = line, period_ms

    def line(self, time_ms):
        return self.text

    def answer(self, command, time_ms):
        return self.text if len(command) > 1 else b""


class Machine:
    def __init__(self, time):
        lines = (
            Canned(b" 10.0000,  3.80000,  100.000, 01 Jan 2021, 00:00:00\r\n", 0),
            Canned(b"4831\t100\t311.405\t88.287\t10.000\r\n", 1000),
        )
        self.Pin = int
        self.UART = lambda number, *_, **__: simulated.Uart(time, lines[number])

    def WDT(self, timeout):
        mem32[0x40008C00] = 0x1ACCE551  # unlock
        mem32[0x40008000] = 25000 * timeout
        mem32[0x40008008] = 3
        return self

    def feed(self):
        mem32[0x4000800C] = 1

    def reset(self):
        mem32[0xE000ED0C] = 0x05FA0004
        while True:
            pass


class Select:
    """For mpremote's mount. The console's reads block, so it can always be called ready."""

    POLLIN = 1

    def poll(self, *_):
        return self

    def register(self, *_):
        pass

    def ipoll(self, *_):
        return [1]


BALLAST = bytearray(40 * 1024)  # which leaves less heap than a pyboard's 100 KB
sys.modules["select"] = Select()
mem32[0x4002801C] = 24999  # the FPGA's counter, in milliseconds
disk.mount()
sys.modules["time"] = Time()
sys.modules["machine"] = Machine(sys.modules["time"])
sys.path.remove("/host")  # from here on, only what is flashed
