"""Makes the emulated Cortex-M4F enough like a pyboard to flash its shipped config: the heap, and
MicroPython's own FAT on disks that outlast a reset. The clock and the sensors are simulated."""

import os
import sys

import emulator
import vfs
from machine import mem32

from ctdo_tools.targets.simulation import mock_modules, peripherals
from devtools.simulation.canned import Canned
from devtools.simulation.qemu_parts import Disk, Select

FLASH_SECTORS = 224  # the 112 KB of stm32f405.ld
LINES = {
    4: (b" 10.0000,  3.80000,  100.000,  34.8618, 1491.300\r\n", 63),
    6: (b"4330\t100\t311.405\t88.287\t10.000\r\n", 1000),
}
FACTORY_FILES = {"boot.py": 430, "main.py": 34, "pybcdc.inf": 2789, "README.txt": 528}


class Time(peripherals.Time):
    def sleep_ms(self, ms):
        self.now += ms
        end = mem32[0x40028018] + ms // 2  # twice real time
        emulator.poll()
        while mem32[0x40028018] < end:
            emulator.poll()


class Machine(mock_modules.Machine):
    def reset(self):
        mem32[0xE000ED0C] = 0x05FA0004
        while True:
            pass


class Pyb:
    mode = "VCP+MSC"

    def usb_mode(self, mode):
        self.mode = mode

    def SDCard(self):
        return Disk("card", 8192)


def boot():
    mem32[0x4002801C] = 24999  # the FPGA's counter, in milliseconds
    time, flash = Time(), Disk("flash", FLASH_SECTORS)
    Machine(
        time,
        {n: peripherals.Uart(time, Canned(*each)) for n, each in LINES.items()},
    )
    sys.modules.update(select=Select(), pyb=Pyb())
    vfs.mount(vfs.VfsFat(flash), "/flash")
    os.chdir("/flash")
    for name, size in FACTORY_FILES.items() if flash.is_new else ():
        with open(name, "w") as file:
            file.write("#" * size)
    sys.path.remove("/host")  # from here on, only what is flashed
    sys.path.extend(["/flash", "/flash/lib"])
    with open("boot.py") as file:
        exec(file.read(), {})


BALLAST = bytearray(40 * 1024)  # which leaves less heap than a pyboard's 100 KB
boot()
