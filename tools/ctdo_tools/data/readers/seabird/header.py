"""The lines that start with * or #, at the top of a file or where another was joined on."""

import collections
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import HEAD_LINES, InputFile, Line
from ctdo_tools.data.table.cells import NUMBER

NAME = re.compile(r"(?i)\s*#\s*name\s+\d+\s*=\s*([^:]*):?(.*)")
BOTTLE_HEADING = re.compile(r"\s*(?:Bottle|Btl_ID)(?: {2,}\S+)? {2,}Date")
_FACT = re.compile(r"#\s*(\w+)\s*=\s*(.*)")
# An instrument puts # before a logged sample, and Fortran prints stars for a number too wide.
_COMMENT = re.compile(r"\s*(?!#\s*-?\d+\.\d+,|\*{5,} +-?\d)[*#]")
_END = re.compile(r"(?i)\s*\*END\*")
_USUAL_BAD_FLAG = -9.99e-29
_MOST_LINES = 20000
_SAMPLE = 50


@dataclass
class SeaBirdHeader:
    """One header's lines, and the column names and facts in them."""

    lines: list[str] = field(default_factory=list)
    names: list[tuple[str, str]] = field(default_factory=list)  # each with its description
    facts: dict[str, str] = field(default_factory=dict)  # from `# name = value`
    ended: bool = False  # by *END*

    def add(self, line: str) -> None:
        self.lines.append(line)
        if found := NAME.match(line):  # by order: the numbers can skip
            self.names.append((found[1].strip(), found[2].strip()))
        elif found := _FACT.match(line):
            self.facts[found[1].lower()] = found[2]

    @property
    def model(self) -> str:
        """Return the instrument's number, such as "37", or "" if it is not named."""
        found = (re.match(r"(?i)\*\s*(?:Sea-?Bird\s*)?SBE[ -]?(\d+)", line) for line in self.lines)
        return next((match[1] for match in found if match), "")

    @property
    def bad_flag(self) -> float:
        """Return the value that stands for a bad one."""
        found = NUMBER.match(self.facts.get("bad_flag", ""))
        return (float(found[0]) if found else 0) or _USUAL_BAD_FLAG

    @property
    def binned(self) -> bool:
        """Return whether the rows are bin averages."""
        return any(name.startswith("binavg") for name in self.facts)


def is_row(line: str) -> bool:
    """Return whether a line is mostly numbers."""
    cells = re.findall(r"[^\s,;#]+", line)
    return 2 * sum(bool(re.match(r"[-+]?\.?\d", cell)) for cell in cells) > len(cells)


class SeaBirdText:
    """A file's numbered lines, with a look ahead."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self._rest = itertools.starmap(Line, file)
        self._ahead: collections.deque[Line] = collections.deque()

    def _next(self) -> Line | None:
        return self._ahead.popleft() if self._ahead else next(self._rest, None)

    def peek(self, count: int) -> list[Line]:
        """Return at least so many of the next lines, if the file has them, and keep them."""
        self._ahead.extend(itertools.islice(self._rest, max(0, count - len(self._ahead))))
        return list(self._ahead)

    def sample(self) -> list[str]:
        """Return the next lines that hold something, as far as another header, and keep them."""
        ahead = (line for _, line in self.peek(HEAD_LINES) if line.strip())
        before_next = itertools.takewhile(lambda line: "Data File" not in line, ahead)
        return [line for line in before_next if not _COMMENT.match(line)][:_SAMPLE]

    def header(self) -> SeaBirdHeader:
        """Read as far as *END*, or as far as the table where there is no such line."""
        header = SeaBirdHeader()
        loose: list[Line] = []  # the lines since the last with a * or #
        ahead = self.peek(1)
        # A typed comment can lack its *, and look like a row.
        ends_itself = ahead[0].number == 1 and any(map(_END.match, self.file.head))
        while entry := self._next():
            line = entry.text.strip()
            if _END.match(line):
                header.ended = True
                return header
            if len(header.lines) + len(loose) > _MOST_LINES:
                raise UserError(f"{self.file.name}: no *END* in {_MOST_LINES} lines of header")
            if _COMMENT.match(line):
                header.add(line)
                loose.clear()
                continue
            loose.append(entry)
            if BOTTLE_HEADING.match(line):
                del loose[:-1]
                break
            if is_row(line) and not ends_itself:
                break
        self._ahead.extendleft(reversed(loose))
        return header

    def body(self) -> Iterator[tuple[int, str | SeaBirdHeader]]:
        """Yield each line that holds something, and each later header or comment whole."""
        while entry := self._next():
            if _COMMENT.match(entry.text):
                self._ahead.appendleft(entry)
                yield entry.number, self.header()
            elif line := entry.text.rstrip():
                yield entry.number, line
