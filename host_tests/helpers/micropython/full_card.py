"""A mooring that fills a simulated card, on MicroPython's own FAT."""

import os

import vfs

import moorings
from failing_card import HOUR_MS, Card, Driver


def run(folder, log_format, room_bytes):
    """Log for a week with this much room. Print the live lines, and copy the logs to `folder`."""
    os.mkdir(folder)
    os.chdir(folder)
    rig = moorings.Mooring()
    vfs.mount(vfs.VfsFat(Driver(Card(rig.time, (0, 0), lambda *_: False))), "/sd")
    block_bytes, _, _, free_blocks = os.statvfs("/sd")[:4]
    with open("/sd/ballast", "wb") as file:
        for _ in range(free_blocks - room_bytes // block_bytes):
            file.write(bytes(block_bytes))
    rig.boot(LOG_FOLDER="/sd/log", LOG_MOUNT=lambda: None, LOG_FORMAT=log_format)
    rig.run(7 * 24 * HOUR_MS)
    for name in os.listdir("/sd/log"):
        with open("/sd/log/" + name, "rb") as source, open(name, "wb") as copy:
            copy.write(source.read())
    vfs.umount("/sd")
    print(rig.lines)
