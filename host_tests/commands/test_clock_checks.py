"""The file of clock comparisons that fetch writes and export reads."""

import pytest

from ctdo_tools.common import clock_checks
from ctdo_tools.common.clock_checks import ClockCheck
from ctdo_tools.common.errors import UserError


def test_comparisons_are_added_and_read_back(tmp_path):
    checks = [
        ClockCheck(1798761600, 45.25, "", 1767225600, "e661", 3),
        ClockCheck(1798761700, -8e8, "stopped, once", None, "", 4),
    ]
    assert clock_checks.read(tmp_path) == []
    for check in checks:
        clock_checks.append(tmp_path, check)
    assert clock_checks.read(tmp_path) == checks
    assert "2027-01-01T00:00:00" in (tmp_path / "clock-checks.csv").read_text()


@pytest.mark.parametrize("line", ["2027-01-01T00:00:00Z,4", "soon,4,,,,1", "2027-01-01,nan,,,,1"])
def test_a_damaged_line_is_named(tmp_path, line):
    (tmp_path / "clock-checks.csv").write_text(line)
    with pytest.raises(UserError, match="line 1 of .*clock-checks.csv"):
        clock_checks.read(tmp_path)
