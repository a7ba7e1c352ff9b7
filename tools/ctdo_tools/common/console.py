"""Messages and progress bars on standard error."""

import sys
from typing import Any

from ctdo_tools.common.errors import require


def printable(text: str) -> str:
    """Make text from a file or a board safe to show on a terminal."""
    return "".join(each if each.isprintable() or each == "\n" else "?" for each in text)


def note(text: str) -> None:
    """Print a message on standard error."""
    print(printable(text), file=sys.stderr)


def progress(purpose: str, total_bytes: int | None = None, **options: Any) -> Any:
    """Return a tqdm progress bar, which shows only on a terminal."""
    if total_bytes is not None:
        options |= {"total": total_bytes, "unit": "B", "unit_scale": True}
    bar = require("tqdm", purpose).tqdm
    return bar(desc=printable(purpose), disable=None, leave=False, **options)
