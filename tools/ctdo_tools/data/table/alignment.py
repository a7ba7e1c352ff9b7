"""Line up a line of names, and one of units, with the rows under them."""

import collections
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ctdo_tools.common.dates import is_date, is_date_or_time, is_time
from ctdo_tools.data.table import fixed_width
from ctdo_tools.data.table.cells import (
    SEPARATORS,
    Cells,
    Splitter,
    count_values,
    is_number,
    split,
    trimmed,
)
from ctdo_tools.data.table.quantities import MEASURED, is_unit, quantity_of
from ctdo_tools.data.table.unit_names import quantities_of

_KEYS = "columns?|fields?|names?|labels?|headers?|variables?|parameters?|channels?|format|units?"
_PREFIX = re.compile(
    rf"(?i)\s*(?:(?:[#*!/]|%(?! ?(?:sat|air)|[,;\t]))+|;+ )?\s*(?:(?:\w+ )?(?:{_KEYS})\s*[=:])?"
)
_COMMENT_NAMES = re.compile(
    r"(?i)comment|note|remark|annotation|event|message|error|warning|connected|[at]tached"
    r"|detached|stopped|end of"
)
_TIME_OF_DAY = re.compile(r"(?i)time|stamp|utc|gmt|hh|hour")


class AlignedNames(NamedTuple):
    """A header's names, and the way of splitting rows that gives a cell for each."""

    splitter: Splitter
    labels: Cells


def without_prefix(line: str) -> str:
    """Blank out a header's comment sign or `columns=`, leaving the rest where it was."""
    prefix = _PREFIX.match(line)
    return " " * prefix.end() + line[prefix.end() :] if prefix and prefix[0].strip() else line


def separator_in(line: str) -> str:
    """Find the separator of a header's names. A semicolon may also part a name from its unit."""
    counts = {separator: len(trimmed(split(line, separator))) for separator in SEPARATORS[:-1]}
    return "\t" if counts["\t"] > 1 else max((" ", *counts), key=lambda m: counts.get(m, 1))


def separator_of(rows: list[str], header: str = "") -> str:
    """Find the separator that gives most values in the rows.

    Spaces give many, so a separator that the header has comes first.
    """
    counts = {
        separator: sum(count_values(split(row, separator)) for row in rows[:20])
        for separator in SEPARATORS
    }
    best = max(counts, key=counts.__getitem__)
    for separator in SEPARATORS[:-1]:
        is_likely = separator in header.strip() or (best == " " and not header)
        if is_likely and 3 * counts[separator] > 2 * counts[best]:
            return separator
    return best


def usual_width(rows: list[Cells], near: int = 0) -> int:
    """Return the commonest number of cells in a row, or of those, the nearest to `near`."""
    counts = collections.Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], -abs(width - near)))


def _date_before_time(rows: list[Cells]) -> int | None:
    pairs = (enumerate(itertools.pairwise(row)) for row in rows[:5])
    return next((at for row in pairs for at, (a, b) in row if is_date(a) and is_time(b)), None)


def _counts_agree(names: Cells, rows: list[Cells]) -> bool:
    count, width = len(trimmed(names)), usual_width(rows, len(names))
    usual = [row for row in rows if len(row) == width]
    if width > count:
        unnamed = sum(bool(count_values(row[count:])) for row in usual)
        filled = sum(any(row[count:]) for row in usual)
        return unnamed < 2 and 2 * filled < len(usual)
    if width == count:  # unless every line ends with a separator, and the rows are one short
        return count == len(names) or any(row[-1] for row in usual)
    # Rows may leave off comments at their end. With a number missing, the rest may have shifted.
    reached = max(width, *(len(row) for row in rows if not count_values(row[width:])))
    is_common = 3 * sum(len(row) == count for row in rows) >= len(rows)
    return is_common or all(_COMMENT_NAMES.search(name) for name in names[reached:count])


def _kinds_agree(names: Cells, rows: list[Cells], splitter: Splitter) -> bool:
    at = _date_before_time(rows)
    if at is not None and splitter.joined is None and at + 1 < len(names):
        is_one_name = re.search("(?i)date.*(time|stamp)", names[at])
        if is_one_name and not _TIME_OF_DAY.search(names[at + 1]):
            return False
    if splitter.joined is not None:
        name, after = (*names[splitter.joined : splitter.joined + 2], "", "")[:2]
        if not re.search("(?i)dat|time|utc", name) or re.match(r"(?i)\W*(time|hh|hour)", after):
            return False
    if splitter.every_space and not re.search(r"(?i)\b(mon|month|mm|mmm)\b", " ".join(names)):
        return False
    for at, name in enumerate(names):
        cells = [row[at] for row in rows[:20] if at < len(row)]
        dated = sum(bool(is_date_or_time(cell)) and not is_number(cell) for cell in cells)
        if quantity_of(name) in MEASURED and len(name) > 1 and 2 * dated > len(cells):
            return False
    return True


def _ways_to_split(line: str, rows: list[str], splitter: Splitter, names: bool) -> Iterator[Cells]:
    """Yield the ways to make cells of a line above the rows, the likeliest first."""
    text, width = without_prefix(line), usual_width([trimmed(splitter(row)) for row in rows])
    separator = separator_in(text)
    if width == 1 and separator == " ":
        yield [text.strip().strip('"')]
    if splitter.separator != " " and splitter.separator in text.strip(" "):
        yield split(text, splitter.separator)
        if splitter.separator != "\t":
            return
        separator = "\t"
    if separator != " ":
        cells = [cell for cell in split(text, separator) if cell or separator != "\t"]
        parts_units = (
            separator == ";" and names and any(is_unit(c.split()[0]) for c in cells[1:] if c)
        )
        if len(trimmed(cells)) == width and not parts_units:
            yield trimmed(cells)
        if separator != ";":
            return
    if found := fixed_width.grouped(text, width, rows, splitter, names):
        yield found
    elif line.split()[:1] == ["#"] and _are_counted(rows, splitter):  # the # is a name
        yield from (
            ["#", *rest]
            for rest in [fixed_width.grouped(text, width - 1, [], splitter, names)]
            if rest
        )


def _are_counted(rows: list[str], splitter: Splitter) -> bool:
    """Return whether the rows are numbered in their first cell."""
    firsts = [splitter(row)[0] for row in rows[:5]]
    steps = (
        a.isdecimal() and b.isdecimal() and int(b) - int(a) for a, b in itertools.pairwise(firsts)
    )
    return set(steps) == {1}


def _splitters(rows: list[str], header: str) -> list[Splitter]:
    separator = separator_of(rows, without_prefix(header))
    splitters = [Splitter(separator)]
    if separator == "\t" and all("\t\t" in row for row in rows):
        splitters.append(Splitter(" "))  # tabs as padding
    for splitter in splitters.copy():
        if (at := _date_before_time([splitter(row) for row in rows[:5]])) is not None:
            splitters.append(Splitter(splitter.separator, at))
    if separator == " ":
        splitters.append(Splitter(" ", every_space=True))
    return splitters


def names_over(line: str, rows: list[str]) -> AlignedNames | None:
    """Split a line into a name for each column of the rows, or return None."""
    for splitter in _splitters(rows, line):
        cells = [splitter(row) for row in rows]
        for names in _ways_to_split(line, rows, splitter, True):
            is_prose = splitter.separator not in line.strip() and count_values(names)
            if (
                not is_prose
                and _counts_agree(names, cells)
                and _kinds_agree(names, cells, splitter)
            ):
                return AlignedNames(splitter, trimmed(names))
    return None


def is_units(line: str) -> bool:
    """Return whether a line of a header gives units, and not names."""
    text = without_prefix(line)
    cells = [cell for cell in split(text, separator_in(text)) if cell]
    units = sum(map(is_unit, cells))
    names = max(
        sum(
            quantity_of(cell) not in (None, "time", "saturation") and not is_unit(cell)
            for cell in way
        )
        for way in (cells, text.split())
    )
    is_setting = re.search(r"=|: |:$", text.strip())  # as in "Pressure units: dbar"
    has_values = any(is_date_or_time(cell) for cell in cells) or 2 * count_values(cells) >= len(
        cells
    )
    return units > 2 * names and 4 * units >= len(cells) and not is_setting and not has_values


def cells_under(line: str, names: AlignedNames, rows: list[str]) -> Cells | None:
    """Split a second line of the header into a cell for each name, or return None."""
    count, (separator, joined, _) = len(names.labels), names.splitter
    for splitter in dict.fromkeys((names.splitter, Splitter(separator))):
        for cells in _ways_to_split(line, rows, splitter, False):
            if joined is not None and (splitter != names.splitter or len(trimmed(cells)) > count):
                cells[joined : joined + 2] = [" ".join(cells[joined : joined + 2])]
            is_whole = len(trimmed(cells)) <= count <= len(cells)
            cells = (cells + [""] * count)[: max(count, len(trimmed(cells)))]
            if len(cells) == count and _units_agree(names.labels, cells, is_whole):
                return cells
    return None


def _units_agree(labels: Cells, units: Cells, is_whole: bool) -> bool:
    """Check that no name gets another quantity's unit. In a short line each needs a unit."""
    for label, unit in zip(labels, units, strict=True):
        quantity, quantities = quantity_of(label), quantities_of(unit) - {"time"}
        is_foreign = quantities & set(MEASURED) and not unit.startswith("%")
        lacks_its_own = quantity in MEASURED and len(label) > 1 and quantity not in quantities
        if lacks_its_own and (is_foreign or not is_whole):
            return False
    return True
