"""Fathom's header, put into the older software's terms. Its XML is not always well formed."""

import dataclasses
import html
import re
import statistics

from ctdo_tools.data.readers.seabird.header import SeaBirdHeader

START = re.compile(r"\s*#\s*<FathomProcessing")
_Listed = list[tuple[str, tuple[str, str]]]  # each column's number, then its name and description


def _inside(tag: str, xml: str) -> list[str]:
    """Return each element with this tag, from its attributes on."""
    starts = re.split(rf"<{tag}(?=[\s>/])", xml)[1:]
    return [text.partition(f"</{tag}>")[0] for text in starts]


def _text(tag: str, xml: str) -> str:
    found = re.findall(rf"<{tag}(?:\s[^<>]*)?>([^<]*)", xml)
    return html.unescape(found[-1].strip()) if found else ""


def _attribute(name: str, element: str) -> str:
    pattern = rf"""\s{name}\s*=\s*(?:'([^']*)'|"([^"]*)"|([^\s>]*))"""
    found = re.search(pattern, element.partition(">")[0])
    return html.unescape("".join(found.groups(""))) if found else ""


def _listed(xml: str) -> _Listed:
    listed = []
    for column in _inside("Column", xml):
        what = ", ".join(filter(None, (_text("Name", column), _text("Type", column))))
        name = _attribute("ID", column) or what
        listed.append((_attribute("Number", column), (name, f"{what} [{_text('Units', column)}]")))
    return listed


def _names(xml: str, width: int) -> list[tuple[str, str]]:
    """Return the columns of Export's list, or else of a module's list that covers them all."""
    for export in reversed(_inside("Export", xml)):
        if listed := _listed(export):
            return [column for _, column in listed]
    places = [str(at) for at in range(width)]
    lists = [dict(_listed(columns)) for columns in _inside("Columns", xml)]
    merged = {at: column for each in reversed(lists) for at, column in each.items()}
    for each in (*reversed(lists), merged):
        if set(each) == set(places):
            return [each[at] for at in places]
    return []


def translated(header: SeaBirdHeader, body: list[str]) -> SeaBirdHeader:
    """Fill in a Fathom header's names and facts.

    `body` is the first rows. Any other header comes back as it is.
    """
    if header.names or not body or not any(map(START.match, header.lines)):
        return header
    xml = " ".join(line.lstrip("# ") for line in header.lines if line.startswith("#"))
    facts = {"bad_flag": _text("BadFlag", xml)}
    if re.search(r"<Bin_?Av", xml):
        facts["binavg"] = "yes"
    elif len(re.findall(r"\sStep\s*=", xml)) == 1:  # a later step may drop rows
        facts["nvalues"] = _text("NumScans", xml)
    for start in _inside("StartTime", xml)[:1]:
        facts["start_time"] = _attribute("DateTime", start) + " [Fathom]"
    for interval in _inside("Interval", xml)[:1]:
        if not re.search(r"(?i)min|hour|bar|meter", interval.partition(">")[0]):
            facts["interval"] = "seconds: " + _attribute("Value", interval)
    width = statistics.mode(len(line.split()) for line in body)
    facts = {name: value for name, value in facts.items() if value}
    return dataclasses.replace(header, names=_names(xml, width), facts=header.facts | facts)
