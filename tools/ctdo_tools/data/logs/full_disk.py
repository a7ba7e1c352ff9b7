"""Whether a log ends with the line that says that its disk was full."""

import os
from pathlib import Path

from ctdo.instrument._packed import MARKER
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files import packed_log
from ctdo_tools.data.logs import sentences

_TAIL_BYTES = 512  # far more than that line takes


def ends_log(path: Path) -> bool:
    """Return whether the log's last line says that the disk is full. Only its end is read."""
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        tail = file.read()
    try:
        if (block := tail.rfind(MARKER)) >= 0:  # that line has a block to itself
            tail = b"".join(packed_log.PackedLog(path.name, iter([tail[block:]]), Messages()))
        found = sentences.parse(tail.rstrip().rpartition(b"\n")[2].decode(errors="replace"))
    except (UserError, sentences.Damaged):
        return False
    return isinstance(found, sentences.Status) and found.text == sentences.DISK_FULL
