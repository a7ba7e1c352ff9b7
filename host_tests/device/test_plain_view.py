"""The plain view of `ctdo monitor`, fed with the firmware's lines."""

from ctdo_tools.device.live.plain import Readout
from rigs import Rig


def test_damaged_lines_gaps_and_restarts_are_counted(capsys):
    lines = [line.decode() for line in Rig().oceanographic().run(20000).lines]
    lines[3] = lines[3].replace("38.", "39.")
    readout = Readout()
    for line in [*lines[:6], *lines[8:], lines[1][:30], "\x1b[2Jboot", lines[1]]:
        readout.show(line)
    assert (
        readout.counts.summary()
        == "records: 8, bad checksums or cut lines: 2, gaps: 2 (3 records), restarts: 1"
    )
    assert "\x1b" not in capsys.readouterr().out
