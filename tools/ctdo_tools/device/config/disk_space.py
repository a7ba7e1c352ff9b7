"""What files take of a board's disk, and how long the rest will last the log."""

import collections
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from ctdo.instrument import log, record
from ctdo.instrument._packed import Packer
from ctdo_tools.device.config import simulated_log

if TYPE_CHECKING:
    from ctdo._types import Hardware, Settings

_DAY_MS = 86_400_000
_FAT_ENTRY = 32
_FAT_LETTERS = 13  # of a long name, in each further entry
_LITTLEFS_POINTERS = 8  # in a file's block, on average
_LITTLEFS_TAGS = 8  # bytes, for each entry of a folder
_SIMULATED_RECORDS = 1000  # ten days at 15 minutes, and a dozen blocks of a packed log
_HEADER_COPIES = 3  # near the start of a packed log


def _fat_entries(name: str) -> int:
    is_short = re.fullmatch(r"[a-z0-9_]{1,8}(\.[a-z]{1,3})?", name)
    return 1 if is_short else 1 + math.ceil(len(name) / _FAT_LETTERS)


@dataclass(frozen=True)
class FileSystem:
    """A model of the space that littlefs or FAT gives to files."""

    block: int
    fat: bool = False
    inline: int = 0  # littlefs keeps a file of up to this size in its folder's blocks
    blank_bytes: int = 8192  # what a new one already uses

    def _blocks(self, size: int) -> int:
        if size <= self.inline:
            return 0
        if self.fat or size <= self.block:
            return math.ceil(size / self.block)
        return math.ceil(size / (self.block - _LITTLEFS_POINTERS))

    def _folder_blocks(self, sizes: Mapping[str, int]) -> int:
        if self.fat:
            entries = 2 + sum(map(_fat_entries, sizes))
            return math.ceil(entries * _FAT_ENTRY / self.block)
        held = (size if size <= self.inline else _LITTLEFS_POINTERS for size in sizes.values())
        listing = sum(held) + sum(_LITTLEFS_TAGS + len(name) for name in sizes)
        # Each pair of blocks lists half a block, and the log's statvfs counts the first twice.
        return 2 + 2 * math.ceil(2 * listing / self.block)

    def taken(self, sizes: Mapping[str, int]) -> int:
        """Return the bytes that files of these sizes take, with their folders."""
        folders: dict[PurePosixPath, dict[str, int]] = collections.defaultdict(dict)
        for path in map(PurePosixPath, sizes):
            for inner in (path, *path.parents[:-1])[:-1]:
                folders[inner.parent][inner.name] = sizes.get(str(inner), self.block)
        blocks = sum(map(self._blocks, sizes.values()))
        return self.block * (blocks + sum(map(self._folder_blocks, folders.values())))

    @property
    def folder_bytes(self) -> int:
        """What a new folder takes, such as the log's."""
        return self.taken({"folder/file": 0})


FILE_SYSTEMS = {  # by port
    "rp2": FileSystem(4096, inline=512),
    "stm32": FileSystem(512, fat=True, blank_bytes=5120),
    "esp32": FileSystem(4096, inline=128, blank_bytes=12288),
}


def wakes(settings: "Settings", asked_a_day: float | None = None) -> tuple[float, int]:
    """Return the ms between wakes and the records of each, by the config or by a controller."""
    if asked_a_day:
        return _DAY_MS / asked_a_day, 1
    return settings["interval_ms"], settings.get("burst", 1)


def records_a_day(settings: "Settings", asked_a_day: float | None = None) -> float:
    """Return the records in a day. `asked_a_day` is the pace of a controller, if any."""
    wake_ms, burst = wakes(settings, asked_a_day)
    return burst * _DAY_MS / wake_ms


def bytes_a_record(
    settings: "Settings", sequence: int = 0, asked_a_day: float | None = None
) -> float:
    """Return a record's mean size from `sequence` on, with its share of all but the header."""
    wake_ms, burst = wakes(settings, asked_a_day)
    writes = simulated_log.writes(settings, wake_ms, burst, sequence, _SIMULATED_RECORDS)
    stored = Packer(b"").pack if settings.get("log_format") == "packed" else b"".join
    return sum(len(stored(lines)) for lines in writes) / _SIMULATED_RECORDS


def records_that_fit(settings: "Settings", free: int, asked_a_day: float | None = None) -> float:
    """Return how many records the log can keep in `free` bytes."""
    headers = _HEADER_COPIES if settings.get("log_format") == "packed" else 1
    space = max(0, free - log.RESERVE_BYTES - headers * len(record.header(settings, (0,) * 6)))
    halfway = int(space / bytes_a_record(settings, 0, asked_a_day) / 2)  # the numbers grow longer
    return space / bytes_a_record(settings, halfway, asked_a_day)


def rounded(number: float) -> str:
    """Format an estimate to two significant figures."""
    return f"{float(f'{number:.2g}'):,.10g}"


def on_card(settings: "Settings", hardware: "Hardware") -> bool:
    """Return whether the log goes to an SD card."""
    return bool(hardware["log_mount"]) or f"{settings['log_folder']}/".startswith("/sd/")


def describe_log_space(settings: "Settings", free: int | None) -> str:
    """Say how long the log will last. `free` is the bytes left on its disk, if that is known."""
    a_day = records_a_day(settings)
    pace = "" if settings.get("autostart", True) else ", if it is started to sample by itself"
    if free is None:
        megabytes = rounded(a_day * bytes_a_record(settings, int(a_day / 2)) / 1e6)
        return f"a log would take about {megabytes} MB a day: {rounded(a_day)} records{pace}"
    if not (count := records_that_fit(settings, free)):
        return "warning: there is no space for the log, so records will only be sent live"
    hours = f" ({rounded(24 * count / a_day)} hours)" if count < 2 * a_day else ""
    return f"space for about {rounded(count)} records: {rounded(count / a_day)} days{hours}{pace}"
