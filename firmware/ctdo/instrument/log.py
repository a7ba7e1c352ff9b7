"""The log. Each start has a new file, so what an earlier run left is never put at risk."""

import gc
import os

from ctdo._const import const
from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable, Sequence
    from typing import Any

    from ctdo.instrument._packed import Packer

_BATCH_BYTES = const(1024)
_HELD_BYTES = const(3072)  # past this, write whether or not the sensors are quiet
_FIRST_RETRY_MS = const(1000)
_LONGEST_RETRY_MS = const(300000)
_RECORD = b"$PCTDO"
_FULL = const(28)  # ENOSPC
_FILE_BYTES = const(32 << 20)
_UNLIMITED_BYTES = const(2 * _FILE_BYTES)  # since a file never grows that far
RESERVE_BYTES = 32 << 10  # a full disk could not take a new config


def _next_number(folder: str) -> int:
    highest = 0
    # ilistdir, which CPython lacks, needs no memory for thousands of names.
    for entry in getattr(os, "ilistdir", os.listdir)(folder):
        stem = (entry if isinstance(entry, str) else entry[0]).partition(".")[0]
        if stem.isdigit():
            highest = max(highest, int(stem))
    return highest + 1


def disk_status(
    time_ms: int, cause: str, errors: int, missed: int, verb: str = "resumed"
) -> bytes:
    """Return the status sentence that reports an outage of the disk, and what it lost."""
    counts = record.counts(errors=errors, missed=missed)
    return record.status(time_ms, "log", counts, "%s after a disk error: %s" % (verb, cause))


class Log:
    """Writes lines to numbered files in a folder, and outlasts a failing disk.

    Lines wait in memory until `write`, so that the loop can choose the moment. After a disk error
    the newest lines go on waiting, and `write` tries for a new file.
    """

    NOT_YET, WHEN_QUIET, NOW = range(3)  # what `urgency` returns

    def __init__(
        self,
        folder: str,
        header: bytes,
        sync_ms: int,
        interval_ms: int,
        mount: "Callable[[], object] | None" = None,
        packer: "Packer | None" = None,
        path: str = "",
        time_sentence: "Callable[[int], bytes] | None" = None,
    ) -> None:
        """Open a new file, or continue the one at `path`.

        `time_sentence` makes the line that dates a new file after an outage.
        """
        self.problem = ""
        self.outage = ""  # its cause, while the log is trying again
        self.errors = self.missed = 0  # failed tries, and records that could not be held
        self._last_path = ""  # of the last file that opened
        self._time_sentence = time_sentence
        self.path, self._packer = path, packer
        self._mount: "Any" = mount
        self.deadline_ms: "int | None" = None  # for the oldest line that is not yet safe
        self._folder, self._header, self._sync_ms = folder.rstrip("/") or ".", header, sync_ms
        # A quiet moment for the sync is sought from this long before the deadline.
        self._early_ms = max(interval_ms, min(sync_ms // 2, 3000))
        self._lines: "list[bytes]" = []
        self._ends: "list[int]" = []  # for those given to the file, its size once each can be read
        self._held_bytes = self._size_bytes = self._limit_bytes = self._time_ms = 0
        self._retry_ms = _FIRST_RETRY_MS
        self._file: "Any" = None
        try:
            self._open()
        except Exception as error:
            self._fail(error)

    def _open(self, first_lines: "Sequence[bytes]" = ()) -> None:
        if self._mount:
            self._mount()
        try:
            os.mkdir(self._folder)
        except OSError:
            pass  # it is there already, or the next line says what is wrong
        self._size_bytes = os.stat(self.path)[6] if self.path else 0
        # A card needs no reserve, and counting its free space can outlast the watchdog.
        self._limit_bytes = _UNLIMITED_BYTES
        if not self._mount:
            block_bytes, _, _, _, free_blocks = os.statvfs(self._folder)[:5]
            self._limit_bytes = block_bytes * free_blocks - RESERVE_BYTES
        # A file that is continued fails at its first write, when the time of that is known.
        if self._limit_bytes < len(self._header) and not self.path:
            raise OSError(_FULL)
        self._limit_bytes += self._size_bytes
        is_new, suffix = not self.path, "pak" if self._packer else "log"
        self.path = self.path or "%s/%05d.%s" % (self._folder, _next_number(self._folder), suffix)
        self._file = open(self.path, "ab")  # noqa: SIM115
        if is_new:
            self._put(self._packer.begin() if self._packer else self._header)
            for piece in self._pieces(list(first_lines)):
                self._put(piece)
            self._file.flush()
        self._last_path = self.path

    def _pieces(self, lines: "list[bytes]") -> "list[bytes]":
        """Return what to write for these lines. Joined, text would need a large piece of heap."""
        return [self._packer.pack(lines)] if self._packer else lines

    def _put(self, data: bytes) -> None:
        self._size_bytes += len(data)
        if self._size_bytes > self._limit_bytes or self._file.write(data) != len(data):
            raise OSError(_FULL)

    def _abandon_file(self) -> None:
        try:
            if self._file:
                self._file.close()
        except Exception:
            pass  # the first error is the one to report
        # FAT tries the close again when it is collected, which must not be under a later mount.
        self._file = None
        gc.collect()

    def _fail(self, error: Exception) -> None:
        """Give up the file, and arrange to try again unless the disk is full."""
        self._abandon_file()
        is_full = error.args == (_FULL,)
        cause = "the disk is full" if is_full else str(error)[:80] or type(error).__name__
        self.problem = "stopped: " + cause
        # A failing card can read as full, so it gets one more try.
        if is_full and (self.outage or not self._mount):
            self.outage, self._lines, self.deadline_ms = "", [], None
            try:
                from ctdo._full import append

                if self._last_path:
                    counts = record.counts(errors=1)
                    line = record.status(self._time_ms, "log", counts, self.problem)
                    append(self._last_path, line, self._packer)
            except Exception:
                pass  # such as a lack of memory, which must not stop the sampling
            return
        self.outage, self.errors = self.outage or cause, self.errors + 1
        self.problem += "; trying again"
        self.deadline_ms = self._time_ms + self._retry_ms
        self._retry_ms = min(2 * self._retry_ms, _LONGEST_RETRY_MS)

    def _first_lines(self) -> "list[bytes]":
        """Return what begins a file after an outage: the oldest record's date, and a status."""
        verb = "resumed" if self._last_path else "began"
        lines = [disk_status(self._time_ms, self.outage, self.errors, self.missed, verb)]
        if self._time_sentence:
            times = [int(line.split(b",")[3].decode()) for line in self.held_records()[:1]]
            lines.insert(0, self._time_sentence(times[0] if times else self._time_ms))
        return lines

    def _begin_again(self) -> None:
        """Open a new file after an outage, and drop the held lines that the old one has."""
        first_lines, old_path = self._first_lines(), self._last_path
        # First as it is mounted, since only then has FAT kept a bad sector out of the new file.
        try:
            self.path = ""
            self._open(first_lines)
        except OSError:
            if not hasattr(self._mount, "unmount") or not self._mount.is_mounted:
                raise
            self._abandon_file()
            self._mount.unmount()
            self.path = ""
            self._open(first_lines)
        try:
            saved_bytes = os.stat(old_path)[6] if self._ends else 0
        except OSError:
            saved_bytes = 0
        while self._ends and self._ends[0] <= saved_bytes:  # or they would be in both files
            self._drop_oldest()
        self.outage, self.problem, self._ends = "", "", []

    def _drop_oldest(self) -> bytes:
        self._held_bytes -= len(self._lines[0])
        self._ends = self._ends[1:]
        return self._lines.pop(0)

    def add(self, line: bytes, time_ms: int) -> None:
        """Hold a line for the next `write`. In a long outage the oldest lines are dropped."""
        if self._file or self.outage:
            self._lines.append(line)
            self._held_bytes += len(line)
            self._time_ms = max(self._time_ms, time_ms)
            if self.deadline_ms is None:
                self.deadline_ms = time_ms + self._sync_ms
            while self.outage and self._held_bytes > _HELD_BYTES:
                if self._drop_oldest().startswith(_RECORD):
                    self.missed += 1

    def held_records(self) -> "list[bytes]":
        """Return the records among the lines that are not yet written."""
        return [line for line in self._lines if line.startswith(_RECORD)]

    def due_ms(self) -> "int | None":
        """Return from when a write is wanted: 0 for at once, and None if nothing waits."""
        if self.deadline_ms is None or self.outage:
            return self.deadline_ms
        return 0 if self._held_bytes >= _BATCH_BYTES else self.deadline_ms - self._early_ms

    def urgency(self, now_ms: int) -> int:
        """Return how soon `write` should be called. A flash write may cost a sensor's bytes."""
        due_ms = self.due_ms()
        if due_ms is None or self.deadline_ms is None or now_ms < due_ms:
            return self.NOT_YET
        overdue = now_ms >= self.deadline_ms or self._held_bytes >= _HELD_BYTES
        return self.NOW if overdue else self.WHEN_QUIET

    def write(self, now_ms: "int | None" = None) -> None:
        """Write what is held, and sync it if that is due at `now_ms`, or if no time is given."""
        if self.deadline_ms is None:
            return
        self._time_ms = max(self._time_ms, now_ms or 0)
        must_sync = now_ms is None or now_ms >= self.deadline_ms - self._early_ms
        outage = self.outage
        try:
            if outage:
                self._begin_again()
            for piece in self._pieces(self._lines):
                if self._packer:
                    self._ends = [self._size_bytes + len(piece)] * len(self._lines)
                else:
                    self._ends.append(self._size_bytes + len(piece) - len(b"\r\n"))
                self._put(piece)
            if must_sync:
                self._file.flush()
                self.deadline_ms = None
            self._lines, self._ends, self._held_bytes = [], [], 0
            if not outage:  # only by steps, or a disk that keeps failing would fill with files
                self._retry_ms = max(self._retry_ms // 2, _FIRST_RETRY_MS)
            if must_sync and self._size_bytes >= _FILE_BYTES:
                self._file.close()
                self.path = ""
                self._open()
        except Exception as error:
            self._fail(error)
