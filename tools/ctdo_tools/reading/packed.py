"""The decoder of packed logs, as docs/records.md shows it."""

from collections.abc import Iterator

from ctdo_tools.common.console import show
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.packed_log import PackedLog


class Reader(PackedLog):
    """Iterating gives a packed log's text. Any damage is reported on standard error."""

    def __init__(self, name: str, pieces: Iterator[bytes], scar: bytes = b"") -> None:
        super().__init__(name, pieces, Messages(), scar)

    def __iter__(self) -> Iterator[bytes]:
        try:
            yield from super().__iter__()
        finally:
            show(self._messages)
