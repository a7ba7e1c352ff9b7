"""Workbooks."""

import gzip
import io
import re
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest

from ctdo_tools.common.messages import Messages
from ctdo_tools.data.files.input_file import InputFile
from helpers.small_cast import HEADER, ROWS, TEXT, C, P, S, salinities


def workbook(formats=(), edit=lambda xml: xml, **sheets):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for place, number_format in formats:
        sheet[place].number_format = number_format
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "worksheets/" in name else old.read(name))
    return edited.getvalue()


def test_cells_become_text_row_for_row(tmp_path):
    rows = [
        ["Cast 7, north"],
        [],
        ["When", "DO\n(%)", "Note", "More"],
        [datetime(2024, 5, 6, 7, 8, 9, 250000), 0.953, 'a, "b"', 1 / 3],
        [time(7, 8), 95.3],
        ["#DIV/0!", 1],
    ]
    formats = [("B4", "0.0%"), ("B5", '0.0"%"')]
    content = workbook(formats, lambda xml: xml.replace(b"A1:D6", b"A1"), Data=rows)
    (tmp_path / "cast").write_bytes(content)
    with InputFile(str(tmp_path / "cast"), Messages()) as lines:
        assert lines.head == [
            "Cast 7, north",
            "",
            "When,DO (%),Note,More",
            '2024-05-06T07:08:09.250,95.3,"a, ""b""",0.3333333333333333',
            "07:08:00,95.3,,",
            '"#DIV/0!",1,,',
        ]


def test_the_sheet_with_the_data_is_chosen(replay_bytes):
    others = {"Metadata": [["Serial", 60012]], "Events": [["Time", "Code"], [1, 2], [3, 4]]}
    _, rows, err = replay_bytes(gzip.compress(workbook(**others, Data=[HEADER, *ROWS])))
    assert salinities(rows) == S
    assert "sheet 'Data'" in err
    two = workbook(Down=[HEADER, *ROWS], Up=[HEADER, *ROWS[::-1]])
    assert "--sheet NAME" in replay_bytes(two)[2]
    assert "'Down', 'Up'" in replay_bytes(two, "--sheet", "x")[2]
    assert salinities(replay_bytes(two, "--sheet", "up")[1]) == S[::-1]
    assert "damaged" in replay_bytes(two[:-100])[2]
    pasted = [[line] for line in TEXT.decode().splitlines()]
    assert salinities(replay_bytes(workbook(**others, Text=pasted))[1]) == S


@pytest.mark.parametrize("stored", [b"<v/>", b"<v>0</v>"])
def test_a_formula_with_no_result_is_not_zero(replay_bytes, stored):
    rows = [HEADER, ROWS[0], [C[1], "=8+0.25", P[1]], ROWS[2]]
    content = workbook(edit=lambda xml: re.sub(rb"<v ?/>|<v></v>", stored, xml), Data=rows)
    _, rows, err = replay_bytes(content)
    assert salinities(rows) == [S[0], np.nan, S[2]]
    assert "from B3 on" in err
