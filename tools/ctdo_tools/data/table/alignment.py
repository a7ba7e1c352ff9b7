"""Line up a line of names, and one of units, with the rows under them."""

import collections
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ctdo_tools.data.table import fixed_width
from ctdo_tools.data.table.cells import (
    SEPARATORS,
    Cells,
    Cut,
    is_date,
    is_moment,
    is_number,
    is_time,
    split,
    trimmed,
    values_in,
)
from ctdo_tools.data.table.headings import is_unit, role_of
from ctdo_tools.data.table.unit_names import roles_of

_KEYS = "columns?|fields?|names?|labels?|headers?|variables?|parameters?|channels?|format|units?"
LEAD = re.compile(
    rf"(?i)\s*(?:(?:[#*!/]|%(?! ?(?:sat|air)|[,;\t]))+|;+ )?\s*(?:(?:\w+ )?(?:{_KEYS})\s*[=:])?"
)
_NOTES = re.compile(
    r"(?i)comment|note|remark|annotation|event|message|error|warning|connected|[at]tached"
    r"|detached|stopped|end of"
)
_TIME_OF_DAY = re.compile(r"(?i)time|stamp|utc|gmt|hh|hour")
_MEASURED = ("conductivity", "specific", "temperature", "pressure", "oxygen", "saturation")


class Names(NamedTuple):
    cut: Cut
    labels: Cells


def bare(line: str) -> str:
    """A header without its comment mark or its `columns=`, and with the rest where it was."""
    lead = LEAD.match(line)
    return " " * lead.end() + line[lead.end() :] if lead and lead[0].strip() else line


def separator_in(line: str) -> str:
    """The mark that parts a header's names. A semicolon may also part a name from its unit."""
    counts = {mark: len(trimmed(split(line, mark))) for mark in SEPARATORS[:-1]}
    return "\t" if counts["\t"] > 1 else max((" ", *counts), key=lambda m: counts.get(m, 1))


def separator_of(rows: list[str], header: str = "") -> str:
    """The one that gives most values. Spaces give many, so a mark in the header comes first."""
    counts = {mark: sum(values_in(split(row, mark)) for row in rows[:20]) for mark in SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    for mark in SEPARATORS[:-1]:
        is_marked = mark in header.strip() or (best == " " and not header)
        if is_marked and 3 * counts[mark] > 2 * counts[best]:
            return mark
    return best


def usual_width(rows: list[Cells], near: int = 0) -> int:
    counts = collections.Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], -abs(width - near)))


def _date_before_time(rows: list[Cells]) -> int | None:
    pairs = (enumerate(itertools.pairwise(row)) for row in rows[:5])
    return next((at for row in pairs for at, (a, b) in row if is_date(a) and is_time(b)), None)


def _counts_agree(names: Cells, rows: list[Cells]) -> bool:
    count, width = len(trimmed(names)), usual_width(rows, len(names))
    usual = [row for row in rows if len(row) == width]
    if width > count:
        unnamed = sum(bool(values_in(row[count:])) for row in usual)
        filled = sum(any(row[count:]) for row in usual)
        return unnamed < 2 and 2 * filled < len(usual)
    if width == count:  # unless every line ends with a separator, and the rows are one short
        return count == len(names) or any(row[-1] for row in usual)
    # Rows may leave off notes at their end, but with a number missing the rest may have shifted.
    reached = max(width, *(len(row) for row in rows if not values_in(row[width:])))
    is_common = 3 * sum(len(row) == count for row in rows) >= len(rows)
    return is_common or all(_NOTES.search(name) for name in names[reached:count])


def _kinds_agree(names: Cells, rows: list[Cells], cut: Cut) -> bool:
    at = _date_before_time(rows)
    if at is not None and cut.joined is None and at + 1 < len(names):
        is_one_name = re.search("(?i)date.*(time|stamp)", names[at])
        if is_one_name and not _TIME_OF_DAY.search(names[at + 1]):
            return False
    if cut.joined is not None:
        name, after = (*names[cut.joined : cut.joined + 2], "", "")[:2]
        if not re.search("(?i)dat|time|utc", name) or re.match(r"(?i)\W*(time|hh|hour)", after):
            return False
    if cut.every_space and not re.search(r"(?i)\b(mon|month|mm|mmm)\b", " ".join(names)):
        return False
    for at, name in enumerate(names):
        cells = [row[at] for row in rows[:20] if at < len(row)]
        dated = sum(bool(is_moment(cell)) and not is_number(cell) for cell in cells)
        if role_of(name) in _MEASURED and len(name) > 1 and 2 * dated > len(cells):
            return False
    return True


def _readings(line: str, rows: list[str], cut: Cut, names: bool) -> Iterator[Cells]:
    """The ways to make cells of a line above the rows, the likeliest first."""
    text, width = bare(line), usual_width([trimmed(cut(row)) for row in rows])
    mark = separator_in(text)
    if width == 1 and mark == " ":
        yield [text.strip().strip('"')]
    if cut.separator != " " and cut.separator in text.strip(" "):
        yield split(text, cut.separator)
        if cut.separator != "\t":
            return
        mark = "\t"
    if mark != " ":
        cells = [cell for cell in split(text, mark) if cell or mark != "\t"]
        parts_units = mark == ";" and names and any(is_unit(c.split()[0]) for c in cells[1:] if c)
        if len(trimmed(cells)) == width and not parts_units:
            yield trimmed(cells)
        if mark != ";":
            return
    if found := fixed_width.grouped(text, width, rows, cut, names):
        yield found
    elif line.split()[:1] == ["#"] and _are_counted(rows, cut):  # the mark is a name
        yield from (
            ["#", *rest] for rest in [fixed_width.grouped(text, width - 1, [], cut, names)] if rest
        )


def _are_counted(rows: list[str], cut: Cut) -> bool:
    firsts = [cut(row)[0] for row in rows[:5]]
    steps = (
        a.isdecimal() and b.isdecimal() and int(b) - int(a) for a, b in itertools.pairwise(firsts)
    )
    return set(steps) == {1}


def _cuts(rows: list[str], header: str) -> list[Cut]:
    separator = separator_of(rows, bare(header))
    cuts = [Cut(separator)]
    if separator == "\t" and all("\t\t" in row for row in rows):
        cuts.append(Cut(" "))  # tabs as padding
    for cut in cuts.copy():
        if (at := _date_before_time([cut(row) for row in rows[:5]])) is not None:
            cuts.append(Cut(cut.separator, at))
    return cuts + [Cut(" ", every_space=True)] * (separator == " ")


def names_over(line: str, rows: list[str]) -> Names | None:
    for cut in _cuts(rows, line):
        cells = [cut(row) for row in rows]
        for names in _readings(line, rows, cut, True):
            is_prose = cut.separator not in line.strip() and values_in(names)
            if not is_prose and _counts_agree(names, cells) and _kinds_agree(names, cells, cut):
                return Names(cut, trimmed(names))
    return None


def is_units(line: str) -> bool:
    text = bare(line)
    cells = [cell for cell in split(text, separator_in(text)) if cell]
    units = sum(map(is_unit, cells))
    names = max(
        sum(
            role_of(cell) not in (None, "time", "saturation") and not is_unit(cell) for cell in way
        )
        for way in (cells, text.split())
    )
    is_setting = re.search(r"=|: |:$", text.strip())  # as in "Pressure units: dbar"
    has_values = any(is_moment(cell) for cell in cells) or 2 * values_in(cells) >= len(cells)
    return units > 2 * names and 4 * units >= len(cells) and not is_setting and not has_values


def cells_under(line: str, names: Names, rows: list[str]) -> Cells | None:
    """A second line of the header, as a cell for each name."""
    count, (separator, joined, _) = len(names.labels), names.cut
    for cut in dict.fromkeys((names.cut, Cut(separator))):
        for cells in _readings(line, rows, cut, False):
            if joined is not None and (cut != names.cut or len(trimmed(cells)) > count):
                cells[joined : joined + 2] = [" ".join(cells[joined : joined + 2])]
            is_whole = len(trimmed(cells)) <= count <= len(cells)
            cells = (cells + [""] * count)[: max(count, len(trimmed(cells)))]
            if len(cells) == count and _units_agree(names.labels, cells, is_whole):
                return cells
    return None


def _units_agree(labels: Cells, units: Cells, is_whole: bool) -> bool:
    """No name may get the unit of another quantity. In a short line each must get its own."""
    for label, unit in zip(labels, units, strict=True):
        role, roles = role_of(label), roles_of(unit) - {"time"}
        is_foreign = roles & set(_MEASURED) and not unit.startswith("%")
        lacks_its_own = role in _MEASURED and len(label) > 1 and role not in roles
        if lacks_its_own and (is_foreign or not is_whole):
            return False
    return True
