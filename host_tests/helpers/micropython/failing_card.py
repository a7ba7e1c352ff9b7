"""A mooring that logs to MicroPython's own FAT, on a simulated card that fails and recovers."""

import os

import vfs

import moorings

SECTOR, SECTORS, EIO = 512, 2048, 5
HOUR_MS = 3600000


class Card:
    """`fails(card, sector)` says whether a write fails. It is out of its slot during `absent`."""

    def __init__(self, time, absent, fails):
        self.data = bytearray(SECTOR * SECTORS)
        self.time, self.absent, self.fails = time, (0, 0), lambda *_: False
        self.writes = self.starts = 0
        vfs.VfsFat.mkfs(Driver(self))
        self.absent, self.fails, self.writes, self.starts = absent, fails, 0, 0

    def was_out_since(self, time_ms):
        return time_ms < self.absent[1] and self.time.now >= self.absent[0]


class Driver:
    """As in the SD specification, a card that has lost its power must be initialised again."""

    def __init__(self, card):
        self.card, self.started_ms = card, card.time.now
        card.starts += 1
        if card.was_out_since(self.started_ms):
            raise OSError("no SD card")

    def readblocks(self, sector, buffer):
        if self.card.was_out_since(self.started_ms):
            return -EIO
        buffer[:] = memoryview(self.card.data)[sector * SECTOR : sector * SECTOR + len(buffer)]

    def writeblocks(self, sector, buffer):
        card = self.card
        card.writes += 1
        if card.was_out_since(self.started_ms) or card.fails(card, sector):
            return -EIO
        card.data[sector * SECTOR : sector * SECTOR + len(buffer)] = buffer

    def ioctl(self, request, _):
        return {4: SECTORS, 5: SECTOR}.get(request, 0)


def run(folder, log_format, hours, absent_hours=(0, 0), fails=lambda *_: False):
    """Copy the card's logs to `folder`. Returns the live lines, and its writes and starts."""
    os.mkdir(folder)
    os.chdir(folder)
    rig = moorings.Mooring()
    card = Card(rig.time, [HOUR_MS * each for each in absent_hours], fails)
    rig.boot(
        LOG_FOLDER="/sd/log",
        LOG_MOUNT=lambda: vfs.mount(vfs.VfsFat(Driver(card)), "/sd"),
        LOG_FORMAT=log_format,
    )
    rig.run(hours * HOUR_MS)
    rig.instrument.log.write()
    counts = card.writes, card.starts
    vfs.umount("/sd")
    vfs.mount(vfs.VfsFat(Driver(card)), "/sd", readonly=True)
    for name in os.listdir("/sd/log"):
        with open("/sd/log/" + name, "rb") as source, open(name, "wb") as copy:
            copy.write(source.read())
    vfs.umount("/sd")
    return (rig.lines,) + counts


def show(*arguments):
    print(run(*arguments))


def fail_each_write(folder, log_format, together):
    """Print how many runs there were. In each, `together` writes in a row fail."""
    count = run(folder + "/0", log_format, 2)[1]
    for first in range(1, count - 3):  # the last record leaves no time to try again
        failing = range(first, first + together)
        run(
            "%s/%d" % (folder, first), log_format, 2, (0, 0), lambda c, _, f=failing: c.writes in f
        )
    print(count - 3)
