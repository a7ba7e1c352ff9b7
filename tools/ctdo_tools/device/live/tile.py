"""One value in large figures, or on one line where there is no space for them."""

import math

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Digits, Static

from ctdo import quality
from ctdo_tools.device.live import labels
from ctdo_tools.device.live.values import Value

_FIGURE_WIDTH = 3


class Tile(Vertical):
    """The widget for one value, with its quality label and small print."""

    DEFAULT_CSS = """
    Tile { width: 1fr; height: 6; border: round #585858; border-title-color: #d0d0d0; }
    Tile Digits, Tile Static { text-align: center; text-wrap: nowrap; }
    Tile Static { height: 1; }
    Tile Digits { text-style: bold; }
    Tile .line { display: none; text-align: left; }
    .narrow Tile, .short Tile { height: 1; border: none; }
    .narrow Tile Digits, .short Tile Digits { display: none; }
    .narrow Tile .detail, .short Tile .detail { display: none; }
    .narrow Tile .line, .short Tile .line { display: block; }
    """

    def __init__(self, colour: str) -> None:
        super().__init__()
        self._colour = colour
        self._digits = Digits()
        self._detail, self._line = Static(classes="detail"), Static(classes="line")
        self._shown: object = None

    def compose(self) -> ComposeResult:
        yield from (self._digits, self._detail, self._line)

    def show(self, title: str, value: Value, decimals: int, stale: str) -> None:
        """Redraw the value if it has changed. `stale` is a label, empty while it is fresh."""
        is_missing = not math.isfinite(value.number)
        figures = "--" if is_missing else f"{value.number:.{decimals}f}"
        label, colour = "", self._colour
        if is_missing:
            label, colour = "MISSING", labels.QUIET
        elif value.qartod == quality.FAIL:
            label, colour = "FAILED", labels.BAD
        elif value.qartod != quality.PASS:
            label, colour = "SUSPECT", labels.WARNING
        parts = [Text(stale, f"bold {labels.BAD}"), Text(label, f"bold {colour}")]
        if value.detail and not (stale and value.detail[0].isdigit()):  # no stale small print
            parts.append(Text(value.detail, labels.QUIET))
        detail = Text(" ").join(filter(None, parts))
        if stale:
            colour = "#585858"
        # A number that is cut or wrapped reads as another number.
        fits = _FIGURE_WIDTH * len(figures.replace(".", "")) < self.content_size.width
        shown = (title, figures, colour, detail, fits, self.size)
        if shown == self._shown:
            return
        self._shown, self.border_title = shown, title
        self._digits.styles.color = colour
        self._digits.update(figures if fits else "")
        self._detail.update(detail if fits else Text(f"{figures} ") + detail, layout=False)
        line = Text.assemble(f"{title:<14}", (f"{figures:>8} ", f"bold {colour}"), detail)
        small_print = value.detail if value.detail in detail.plain else ""  # which may be cut
        if self.size.width < len(line) - len(small_print):
            line = Text.assemble(
                f"{title.partition(',')[0]:<9}", (f"{figures} ", f"bold {colour}"), detail
            )
        line.truncate(max(self.size.width, 1), overflow="ellipsis")
        self._line.update(line, layout=False)
