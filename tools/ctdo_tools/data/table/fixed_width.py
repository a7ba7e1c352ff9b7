"""Group the words of a header into names, where spaces are both between names and inside them."""

import itertools
import re

from ctdo_tools.data.table.cells import WORD, Cells, Splitter
from ctdo_tools.data.table.quantities import is_unit, quantity_of

Span = tuple[int, int]
_WORD = re.compile(r'(?:"[^"]*"|[(\[][^)\]]{0,40}[)\]]|\S)+')
_LINK = re.compile(r"(?i)[&/@-]|and|at|per|of")
_QUALIFIER = re.compile(
    r"(?i)(sea|water|air|abs|absolute|gauge|sp|spec|specific|actual|dissolved|diss|practical|ctd"
    r"|potential|barometric|atmospheric|internal|optode|calc|in.?situ|electrical|sound)\.?"
)
_WHOLE_NAME = re.compile(r"(?i)#|n|no\.?|id|index|scan|sample|record|station|site|cast|ph|flag")
_REST_OF_UNIT = re.compile(r"(?i)sat\S*|air|[a-z]+\^?-[123]")
_DEGREES = re.compile(r"(?i)(°|deg\w*\.?) ([cfk]|celsius|fahrenheit)")


def _has_unit(word: str) -> bool:
    return word[-1] in ")]" or bool(re.search(r".[/_;].", word)) or is_unit(word)


def _belong_together(left: str, right: str) -> bool:
    """Return whether two words are surely parts of one name or one unit."""
    if _LINK.fullmatch(left) or _LINK.fullmatch(right):
        return True
    left = re.split("[_;]", left)[-1]
    is_rest = _REST_OF_UNIT.fullmatch(right) and (left == "%" or right[-1].isdigit())
    return bool(is_rest or _DEGREES.fullmatch(f"{left} {right}"))


def _is_break(left: str, gap: str, right: str, names: bool) -> bool | None:
    """Return whether a new cell begins between two words, or None if they do not show."""
    if names and right[0] in "([":
        return False
    if gap != " " or '"' in (left[-1], right[0]):
        return True
    if _belong_together(left, right):
        return False
    if not names:
        return None
    if left[-1] in ";:" or _QUALIFIER.fullmatch(left) or right.lower() in ("deg", "°", "%"):
        return False
    if is_unit(right) and (
        len(right) > 1 or (quantity_of(left) == "temperature" and len(left) > 1)
    ):
        return False
    if quantity_of(left) == "time":
        return (
            None if quantity_of(right) == "time" else True
        )  # one name or two, as the cells have it
    if _has_unit(left) or _WHOLE_NAME.fullmatch(left):
        return True
    is_known = _QUALIFIER.fullmatch(right) or (len(right) > 1 and quantity_of(right))
    return True if quantity_of(left) and is_known and not quantity_of(f"{left} {right}") else None


def _column_spans(rows: list[str], splitter: Splitter, count: int) -> list[Span]:
    """Find where each column lies on the page, if the rows are padded to line up."""
    found = []
    for row in rows:
        spans = [word.span() for word in WORD.finditer(row)]
        if splitter.joined is not None and len(spans) > splitter.joined + 1:
            at = splitter.joined
            spans[at : at + 2] = [(spans[at][0], spans[at + 1][1])]
        if len(spans) == count and "\t" not in row and "  " in row:
            found.append(spans)
    columns = [(min(a for a, _ in c), max(b for _, b in c)) for c in zip(*found, strict=True)]
    apart = all(left[1] < right[0] for left, right in itertools.pairwise(columns))
    return columns if apart and splitter.separator == " " else []


def _by_place(spans: list[Span], breaks: list[bool | None], columns: list[Span]) -> list[Span]:
    """Find each column's heading, if all of them begin, or all end, where their column does."""
    for side in (1, 0):
        headings = [(0, 0)] * len(columns)
        order = list(enumerate(spans)) if side else list(enumerate(spans))[::-1]
        first = None
        for at, span in order:
            first = first or span
            gap = at if side else at - 1
            is_break = breaks[gap] if 0 <= gap < len(breaks) else True
            near = [n for n, column in enumerate(columns) if abs(column[side] - span[side]) < 2]
            if near and is_break is not False and headings[near[0]] == (0, 0):
                headings[near[0]], first = (min(first[0], span[0]), max(first[1], span[1])), None
            elif is_break:
                break
        else:
            return headings
    return []


def _touching(line: str, columns: list[Span]) -> Cells:
    """Split names that touch, as one that fills a fixed width runs into the one before."""
    ends = [0, *(end for _, end in columns)]
    cells = [line[start:end].lstrip() for start, end in itertools.pairwise(ends)]
    is_even = len({end - start for start, end in itertools.pairwise(ends)}) == 1
    are_words = all(cell.split() == [cell] for cell in cells)
    return cells if is_even and are_words and len(line.rstrip()) == ends[-1] else []


def grouped(
    line: str, count: int, rows: list[str], splitter: Splitter, names: bool
) -> Cells | None:
    """Group a line's words into `count` names or units. Return None unless one grouping fits."""
    words = list(_WORD.finditer(line))
    spans = [word.span() for word in words]
    pairs = list(itertools.pairwise(words))
    breaks = [_is_break(a[0], line[a.end() : b.start()], b[0], names) for a, b in pairs]
    wide = [
        bool(is_break) and b.start() - a.end() > 1
        for is_break, (a, b) in zip(breaks, pairs, strict=True)
    ]
    is_padded = 2 * sum(wide) > count
    if is_padded and names:  # one space then parts two names only if the second is a known one
        breaks = [
            None if each and not is_wide and not quantity_of(b[0]) else each
            for each, is_wide, (_, b) in zip(breaks, wide, pairs, strict=True)
        ]
    columns = _column_spans(rows, splitter, count)
    if names and len(words) < count and (touching := _touching(line, columns)):
        return touching
    if words and (placed := _by_place(spans, breaks, columns)):
        cells = [line[start:end].strip('"') for start, end in placed]
        return cells if all(cells) or not names else None
    sure = [bool(each) for each in breaks]
    dated = [
        each or (each is None and quantity_of(a[0]) == "time")
        for each, (a, _) in zip(breaks, pairs, strict=True)
    ]
    ways = [wide, sure, dated]
    # Where names are padded apart or end in units, one space between two words is inside a name.
    if not is_padded and not (names and 2 * sum(_has_unit(w[0]) for w in words) > count):
        ways.append([each is not False for each in breaks])
    for chosen in ways:
        if words and sum(chosen) == count - 1:
            ends = [at for at, is_break in enumerate([*chosen, True]) if is_break]
            starts = [0, *(at + 1 for at in ends[:-1])]
            return [
                line[spans[a][0] : spans[b][1]].strip('"')
                for a, b in zip(starts, ends, strict=True)
            ]
    return None
