"""Messages and progress bars on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ctdo_tools.common.errors import require
from ctdo_tools.common.messages import Messages


def printable(text: str) -> str:
    """Make text from a file or a board safe to show on a terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def note(text: str) -> None:
    """Print a message on standard error."""
    print(printable(text), file=sys.stderr)


def show(messages: Messages) -> None:
    """Print the pending messages, and forget them."""
    for text in messages.pending:
        note(text)
    messages.pending.clear()


@contextmanager
def shown_messages() -> Iterator[Messages]:
    """Yield new `Messages`, and print any still pending when the block ends, even by an error."""
    messages = Messages()
    try:
        yield messages
    finally:
        show(messages)


def progress(purpose: str, total_bytes: int | None = None, **options: Any) -> Any:
    """Return a tqdm progress bar, which shows only on a terminal."""
    if total_bytes is not None:
        options |= {"total": total_bytes, "unit": "B", "unit_scale": True}
    bar = require("tqdm", purpose).tqdm
    return bar(desc=printable(purpose), disable=None, leave=False, **options)
