"""Cut the power at each write in turn, to real littlefs laid out as on an RP2."""

import os

import vfs

import rigs

BLOCK, BLOCKS, SYNC_MS = 4096, 24, 10000
OFF = -5  # the answer to the collector, when it closes the abandoned file after the cut


class PowerCut(BaseException):
    pass


class Flash:
    """NOR flash. The write at which the power goes is left half done."""

    def __init__(self):
        self.data = bytearray(b"\xff" * (BLOCK * BLOCKS))
        self.writes, self.cut_at = 0, None

    def _write(self, at, data, erase):
        self.writes += 1
        if self.writes == self.cut_at:
            data = data[: len(data) // 2]
        assert erase or self.data[at : at + len(data)] == b"\xff" * len(data)
        self.data[at : at + len(data)] = data
        if self.writes == self.cut_at:
            raise PowerCut

    def readblocks(self, block, buffer, offset=0):
        if self.writes == self.cut_at:
            return OFF
        at = block * BLOCK + offset
        buffer[:] = memoryview(self.data)[at : at + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        if self.writes == self.cut_at:
            return OFF
        self._write(block * BLOCK + offset, buffer, False)

    def ioctl(self, request, block):
        if self.writes == self.cut_at:
            return OFF
        if request == 6:
            self._write(block * BLOCK, b"\xff" * BLOCK, True)
        return {4: BLOCKS, 5: BLOCK}.get(request, 0)


def records(lines):
    return [line for line in lines if line.startswith(b"$PCTDO")]


def boot(log_format, data, cut_at, ms):
    """Run from a disk holding `data`. Returns the disk, the records sent and those synced."""
    flash = Flash()
    if data:
        flash.data[:] = data
    else:
        vfs.VfsLfs2.mkfs(flash, progsize=256)
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/disk")
    flash.writes, flash.cut_at = 0, cut_at
    rig, synced = rigs.Rig(), 0
    before = files()
    try:
        rig.oceanographic(
            LOG_FOLDER="/disk/log", LOG_SYNC_S=SYNC_MS // 1000, LOG_FORMAT=log_format
        )
        while rig.time.now < ms:
            rig.time.sleep_ms(rig.instrument.step())
            if rig.instrument.log.deadline_ms is None:
                synced = len(records(rig.lines))
        rig.instrument.log.write()
        assert not rig.instrument.log.problem, rig.instrument.log.problem
    except PowerCut:
        pass
    vfs.umount("/disk")
    return flash, records(rig.lines), synced, rig.time.now, before


def files():
    found = {}
    for name in os.listdir("/disk/log") if "log" in os.listdir("/disk") else ():
        with open("/disk/log/" + name, "rb") as file:
            found[name] = file.read()
    return found


def run(log_format):
    """Print what each cut left, for the host to read, and what the start after it logged."""
    first, cuts = boot(log_format, None, None, 12000)[0].data, []
    ending = "pak" if log_format == "packed" else "log"
    for start in (None, first):  # a new disk, and one with an earlier log
        for cut_at in range(1, boot(log_format, start, None, 100000)[0].writes + 1):
            flash, sent, synced, cut_ms, old = boot(log_format, start, cut_at, 100000)
            flash, resumed, _, _, found = boot(log_format, flash.data, None, 6000)
            assert all(found[name] == old[name] for name in old), cut_at
            after = boot(log_format, flash.data, None, 0)[4]
            assert all(after[name] == found[name] for name in found), cut_at
            left = found.get("%05d.%s" % (len(old) + 1, ending), b"")
            cuts.append((left, b"".join(sent), synced, cut_ms, after[max(after)], resumed))
    print(cuts)
