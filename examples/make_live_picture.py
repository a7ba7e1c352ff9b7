"""Photograph `ctdo demo` in a terminal: python examples/make_live_picture.py docs/images/live.png

The tests drive the live view through the same `Terminal`.
"""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time
from collections.abc import Callable
from pathlib import Path

import pyte

_WIDE, _HIGH = 9, 18  # a character, in pixels
_BRAILLE = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
_PATIENCE_S = 90


class Terminal:
    """`ctdo` on a pseudo-terminal, and the screen that a user would see."""

    def __init__(self, *words: object, columns: int = 120, rows: int = 40) -> None:
        self.master, slave = pty.openpty()
        self.screen = pyte.Screen(columns, rows)
        self.output = b""  # the end of it
        self._stream = pyte.ByteStream(self.screen)
        self.resize(columns, rows)
        hidden = ("COLUMNS", "LINES", "NO_COLOR")
        environment = {name: value for name, value in os.environ.items() if name not in hidden}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "ctdo_tools", *map(str, words)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=environment | {"TERM": "xterm-256color", "COLORTERM": "truecolor"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)

    @property
    def text(self) -> str:
        """The screen's characters, a row to a line."""
        return "\n".join(self.screen.display)

    def resize(self, columns: int, rows: int) -> None:
        """Change the size of the window, as a user would."""
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def wait(self, condition: Callable[[], object]) -> None:
        """Read the program's output until `condition` is true, or raise TimeoutError."""
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            while select.select([self.master], [], [], 0.02)[0]:
                try:
                    data = os.read(self.master, 65536)
                except OSError:  # the program has ended
                    break
                self.output = (self.output + data)[-65536:]
                self._stream.feed(data)
            if condition():
                return
            if time.monotonic() > deadline:
                raise TimeoutError(self.text)

    def wait_for(self, *texts: str) -> None:
        """Wait until all of these texts are on the screen."""
        self.wait(lambda: all(text in self.text for text in texts))

    def finish(self, keys: bytes = b"") -> int:
        """Type the keys, wait for the program to end, and return its exit status."""
        os.write(self.master, keys)
        self.wait(lambda: self.process.poll() is not None)
        self.wait(lambda: True)
        return self.process.returncode

    def photograph(self, path: Path) -> None:
        """Save the screen as a PNG."""
        from matplotlib import get_data_path
        from PIL import Image, ImageDraw, ImageFont

        fonts = [
            ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSansMono{style}.ttf", 15)
            for style in ("", "-Bold")
        ]
        image = Image.new("RGB", (self.screen.columns * _WIDE, self.screen.lines * _HIGH))
        draw = ImageDraw.Draw(image)
        for row in range(self.screen.lines):
            for column in range(self.screen.columns):
                cell, x, y = self.screen.buffer[row][column], column * _WIDE, row * _HIGH
                ink = "#d0d0d0" if cell.fg == "default" else f"#{cell.fg}"
                paper = "#1e1e1e" if cell.bg == "default" else f"#{cell.bg}"
                draw.rectangle((x, y, x + _WIDE, y + _HIGH), paper)
                if "\u2800" <= cell.data <= "\u28ff":  # this font has no Braille
                    for bit, (across, down) in enumerate(_BRAILLE):
                        if ord(cell.data) >> bit & 1:
                            left, top = x + 1 + 4.5 * across, y + 1 + 4.5 * down
                            draw.rectangle((left, top, left + 2, top + 2), ink)
                else:
                    draw.text((x, y), cell.data, ink, fonts[cell.bold])
        image.quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


if __name__ == "__main__":
    terminal = Terminal("demo", columns=110, rows=36)
    terminal.wait_for("records ")
    terminal.wait(lambda: int(terminal.text.rpartition("records ")[2].split()[0]) >= 100)
    terminal.photograph(Path(sys.argv[1]))
    terminal.finish(b"q")
