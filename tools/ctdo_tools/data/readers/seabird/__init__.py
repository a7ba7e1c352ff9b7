"""Sea-Bird's files. They share a header, and what follows it shows which kind a file is."""

import re

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.files.input_file import HEAD_LINES, InputFile
from ctdo_tools.data.options import FOR_TABLES, ReadOptions
from ctdo_tools.data.readers import generic_csv
from ctdo_tools.data.readers.seabird import asc, btl, cnv, fathom
from ctdo_tools.data.readers.seabird.header import (
    BOTTLE_HEADING,
    NAME,
    SeaBirdHeader,
    SeaBirdText,
    is_row,
)
from ctdo_tools.data.recording import Recording

OPTIONS = FOR_TABLES
_START = re.compile(r"(?i)\s*\*\s*Sea-?Bird")
_CONVERT = "run Sea-Bird's Data Conversion with ASCII output, and replay the .cnv that it makes"
_XML = {
    "<SBE_InstrumentConfiguration": "an instrument's configuration (.xmlcon), with no samples",
    "<SBEDataUploadFile": "a raw upload (.xml), not yet in physical units",
}
_HEX = re.compile(r"\s*[0-9A-Fa-f]{6,}\s*")


def _xml_kind(head: list[str]) -> str | None:
    starts = (line.lstrip() for line in head[:5])
    return next((kind for s in starts for tag, kind in _XML.items() if s.startswith(tag)), None)


def matches(file: InputFile, options: ReadOptions) -> bool:
    """Look for any sign of a Sea-Bird header."""
    head = file.head
    first = next(line for line in head if line.strip())
    signs = [NAME, fathom.START]
    if first.startswith("*") or any(line.rstrip().endswith("(avg)") for line in head):
        signs += [BOTTLE_HEADING, asc.START_TIME]  # alone, any table might have these
    return bool(
        _START.match(first)
        or _xml_kind(head)
        or any(sign.match(line) for line in head for sign in signs)
    )


def _refuse_without_samples(name: str, header: SeaBirdHeader, body: list[str]) -> None:
    if header.facts.get("file_type", "ascii").lower().startswith("bin"):
        raise UserError(f"{name} is a binary .cnv: Sea-Bird's Translate turns it into ASCII")
    if not body and not header.ended:
        raise UserError(f"{name} ends inside its header: there is no *END* line")
    if not body:
        raise UserError(
            f"{name} has a header and no rows, as a .hdr has: replay the .cnv or .asc that "
            "goes with it"
        )
    if not header.names and 2 * sum(bool(_HEX.fullmatch(line)) for line in body) > len(body):
        raise UserError(f"{name} holds raw scans (.hex), not yet in physical units: {_CONVERT}")
    if 2 * sum(not "".join(line.split()).isprintable() for line in body) > len(body):
        raise UserError(f"{name} is binary below its header: {_CONVERT}")


def _as_table(text: SeaBirdText, options: ReadOptions) -> Recording:
    """Read what follows as a plain table. Blank lines replace the header, to keep the numbers."""
    ahead = text.peek(HEAD_LINES)
    text.file.put_back([""] * (ahead[0].number - 1) + [line for _, line in ahead])
    return generic_csv.read(text.file, options)


def read(file: InputFile, options: ReadOptions) -> Recording:
    """Read the header, and then the rows with the reader for their kind."""
    if kind := _xml_kind(file.head):
        raise UserError(f"{file.name} is {kind}: {_CONVERT}")
    text = SeaBirdText(file)
    header = text.header()
    body = text.sample()
    _refuse_without_samples(file.name, header, body)
    if BOTTLE_HEADING.match(body[0]):
        return btl.read(text, header, options)
    if asc.matches(header, body):
        return asc.read(text, header, options)
    header = fathom.translated(header, body)
    if cnv.matches(header, body):
        return cnv.read(text, header, options)
    if is_row(body[0]):
        raise UserError(
            f"{file.name}: its header does not name the columns of its rows: give --header-line "
            "none, and each column's position and unit, as --temperature-column 2 "
            "--temperature-unit C, with --ipts68 if that is the scale"
        )
    return _as_table(text, options)
