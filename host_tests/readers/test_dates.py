"""The one date parser. Unix times are from GNU date."""

import pytest

from ctdo_tools.common import dates
from ctdo_tools.data.readers.seabird.scan_time import moment_of

UNIX_S = 1_770_129_005  # date -u -d "2026-02-03 14:30:05" +%s


@pytest.mark.parametrize(
    "text, order",
    [
        ("2026-02-03T14:30:05Z", ""),
        ("2026-02-03T20:00:05+05:30", ""),
        ("2026/02/03 14:30:05", ""),
        ("3 Feb 2026 14:30:05", ""),
        ("February 3, 2026 2:30:05 PM", ""),
        ("03.02.26 14:30:05", "dmy"),
        ("02/03/2026 14:30:05", "mdy"),
    ],
)
def test_each_way_to_write_a_date(text, order):
    assert dates.to_unix_s(dates.parse(text, order)) == UNIX_S


@pytest.mark.parametrize(
    "text",
    [
        "",
        "20260203",
        "02/03/2026 14:30:05",
        "30 Feb 2026 14:30:05",
        "14:30:05",
        "0001-01-01T00:00+01:00",
    ],
)
def test_what_is_no_sure_date(text):
    assert dates.parse(text) is None


@pytest.mark.parametrize(
    "text",
    [
        "Feb 03 2026 14:30:05 [NMEA]",
        "= 03 Feb 2026, 14:30:05",
        "02-03-2026 14:30:05",
        "14:30:05 03-02-2026",
    ],
)
def test_a_seabird_date_among_other_text(text):
    assert dates.to_unix_s(moment_of(text)) == UNIX_S


def test_milliseconds_are_written_only_where_there_are_some():
    assert dates.iso(1000 * UNIX_S) == "2026-02-03T14:30:05Z"
    assert dates.iso(1000 * UNIX_S + 250) == "2026-02-03T14:30:05.250Z"
