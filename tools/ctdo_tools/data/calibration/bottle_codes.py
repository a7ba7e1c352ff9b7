"""Find the quality codes that judge a bottle or its titration, and read them."""

import re

from ctdo_tools.data.table import qc_codes
from ctdo_tools.data.table.quantities import columns_of, recognise

_OF_A_CODE = re.compile(r"(?i)(?<![a-z])(?:woce|qc|qf|qv|quality|flag)(?![a-z]).*")
_OF_A_BOTTLE = re.compile(r"(?i)btl|bottle|niskin|winkler")
# In WOCE's codes a sample is questionable or bad, and a bottle leaked or did not trip correctly.
_BAD = frozenset({3.0, 4.0})


def is_code(label: str) -> bool:
    """Return whether a column's name shows that it holds quality codes."""
    return bool(_OF_A_CODE.search(label))


def find(labels: list[str], used: list[int]) -> list[qc_codes.QcCodes]:
    """Return the codes of the `used` columns, of the bottle itself, and of the whole row."""
    named = qc_codes.by_name(columns_of(labels))
    named.pop(qc_codes.WHOLE_ROW, None)  # a bare "flag" is no Sea-Bird's mark here
    found = [
        codes
        for at, codes in named.items()
        if at in used or re.match("(?i)(btl|bottle|niskin)[-_ .]*(nbr|n[ou]|id|#|$)", labels[at])
    ]
    taken = {codes.column for codes in named.values()} | set(used)
    for at, label in enumerate(labels):
        if is_code(label) and at not in taken:
            subject = _OF_A_CODE.sub("", label).strip("-_ .")
            is_oxygen = recognise(0, subject).quantity == "oxygen" and "ctd" not in subject.lower()
            if not subject or is_oxygen or _OF_A_BOTTLE.match(subject):
                found.append(qc_codes.QcCodes(at, _BAD))
    return found


def objection(found: list[qc_codes.QcCodes], labels: list[str], cells: list[str]) -> str:
    """Return why a row's codes rule it out, or "" if they do not."""
    for codes in found:
        if (code := codes.code(cells)) in codes.bad | codes.suspect:
            return f"its code in {labels[codes.column]!r} is {code:g}"
    return ""
