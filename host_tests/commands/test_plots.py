"""What `ctdo replay --plot` draws. The data are simulated, except for the files of ../shared."""

import math
import subprocess
import sys
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from ctdo_tools.data.plots import replay_plot, trace
from helpers import waters
from helpers.log_lines import NOON, header, samples, time
from helpers.support import ROOT, shared
from rigs import Rig

TEMPERATURE = "Temperature"


@pytest.fixture
def drawn(ctdo, tmp_path, monkeypatch):
    """The figure, which is not rendered, as that takes most of the time."""
    figures = []
    monkeypatch.setattr(replay_plot, "save_figure", lambda figure, path: figures.append(figure))

    def draw(*words):
        ctdo("replay", *words, "--plot", tmp_path / "a.png")
        return figures.pop()

    return draw


@pytest.fixture
def write(tmp_path):
    def file(lines, name="a.log"):
        (tmp_path / name).write_bytes(b"".join(lines))
        return tmp_path / name

    return file


def table(sea, seconds, heading="Time (s)", cell=str):
    yield f"{heading},Salinity,Temperature (degC),Pressure (dbar)\n".encode()
    for at in seconds:
        yield "{},{:.4f},{:.4f},{:.3f}\n".format(cell(at), *sea(1000 * at)[:3]).encode()


def iso(seconds):
    return datetime.fromtimestamp(NOON + seconds, UTC).isoformat()


def series(figure):
    """The unbroken pieces of the line of temperature against time, and the axis's label."""
    (axes,) = (each for each in figure.axes if each.get_ylabel().startswith(TEMPERATURE))
    points = axes.lines[0].get_xydata()
    pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 1])))
    return [piece[~np.isnan(piece[:, 1])] for piece in pieces], figure.axes[-1].get_xlabel()


def profiles(figure):
    """The lines of temperature against pressure, by name."""
    panels = [each for each in figure.axes if each.get_xlabel().startswith(TEMPERATURE)]
    lines = (line for each in panels for line in each.lines)
    return {line.get_label(): line for line in lines if "cast" in line.get_label()}


def spans(pieces, scale=1, origin=0):
    return [round(scale * x - origin) for piece in pieces for x in piece[[0, -1], 0]]


def test_a_mooring_in_a_tide_is_against_utc_with_its_gaps(drawn, write):
    seconds = [*range(0, 50_000, 500), *range(90_000, 150_000, 500)]
    file = write(table(waters.tides(), seconds, "Time (UTC)", iso), "a.csv")
    pieces, label = series(drawn(file))
    assert label == "Time (UTC), 2027-01-15 to 2027-01-17"
    assert spans(pieces, 86400, NOON) == [0, 49_500, 90_000, 149_500]
    assert len(profiles(drawn(file, "--against", "pressure"))) == 1


def test_no_line_crosses_a_restart_or_a_lost_record(drawn, write):
    first = header(), time(0, NOON), *samples(*range(9), *range(10, 20)), time(190, NOON + 190)
    second = header(), time(0, NOON + 200), *samples(*range(10))
    pieces, _ = series(drawn(write([*first, *second])))
    assert spans(pieces, 86400, NOON) == [0, 80, 100, 190, 200, 290]


def test_runs_with_no_clock_are_laid_end_to_end(drawn, write):
    files = [write([header(), *samples(*range(n))], f"0000{n // 9}.log") for n in (10, 20, 30)]
    pieces, label = series(drawn(*files))
    ends = spans(pieces, 60)
    assert "3 runs laid end to end" in label
    assert ends == sorted(set(ends))
    assert np.diff(ends)[::2] == approx([90, 190, 290], abs=1)


def test_thinning_keeps_gaps_peaks_and_rare_flags(drawn, write, monkeypatch):
    monkeypatch.setattr(trace, "_MOST_ROWS", 8000)

    def sea(ms):
        odd = {4_000_000: 15, 5_001_000: 99}
        return 35, odd.get(ms, 10 + math.sin(ms / 1e6)), 20

    figure = drawn(write(table(sea, [*range(7000), *range(7020, 13_000)]), "a.csv"))
    pieces, _ = series(figure)
    assert spans(pieces) == [0, 5000, 5002, 6998, 7020, 12_998]
    assert sum(map(len, pieces)) < 3100
    assert pieces[0][:, 1].max() == 15
    assert list(figure.axes[0].lines[1].get_xdata()) == [5001]
    assert "one row in 2" in figure.get_suptitle()


def test_bursts_are_apart_and_can_be_seen(drawn, write):
    seconds = [1800 * burst + 2 * n for burst in range(48) for n in range(5)]
    figure = drawn(write(table(waters.tides(), seconds), "a.csv"))
    assert [len(piece) for piece in series(figure)[0]] == [5] * 48
    assert all(figure.axes[1].lines[0].get_markevery())


def test_a_logs_casts_lose_the_deck_and_the_soak(drawn, write):
    sea = waters.day_of_casts([30, 50], deck_s=120, film=True)
    file = write(Rig().oceanographic(waters.sensed(sea)).run(sea.duration_ms).lines)
    figure = drawn(file)
    lines = profiles(figure)
    assert list(lines) == ["Downcast 1", "Downcast 2", "Upcast 1", "Upcast 2"]
    for line, depth in zip(lines.values(), [30, 50, 30, 50], strict=True):
        assert np.nanmax(line.get_xdata()) < 18.1  # on deck it is 24 °C
        assert np.nanmax(line.get_ydata()) == approx(depth, abs=1.5)
    assert lines["Downcast 1"].axes is not lines["Upcast 1"].axes
    assert {"Cast 1", "Cast 2"} <= {text.get_text() for text in figure.legends[0].texts}
    assert series(drawn(file, "--against", "time"))[1] == "Time since start-up (min)"


def test_twenty_casts_survive_thinning_each_in_its_own_colour(drawn, write, monkeypatch):
    monkeypatch.setattr(trace, "_MOST_ROWS", 6000)
    sea = waters.day_of_casts([6, 40] * 10, deck_s=120)
    figure = drawn(write(table(sea, range(sea.duration_ms // 1000)), "a.csv"))
    lines = profiles(figure)
    assert len(lines) == 40
    assert "one row in 2" in figure.get_suptitle()
    assert len({tuple(lines[f"Downcast {n}"].get_color()) for n in range(1, 21)}) == 20
    assert "Cast" in [each.get_ylabel() for each in figure.axes]


@pytest.mark.parametrize(
    "name, expected",
    [
        ("estuary_brackish", ["Downcast 1", "Upcast 1"]),
        ("lake_superior_fresh", ["Downcast 1", "Upcast 1"]),
        ("bering_shelf", ["Downcast 1"]),
        ("mooring_sbe37_sbe63", []),
    ],
)
def test_real_files(drawn, name, expected):
    lines = profiles(drawn(shared(f"reference/data/cnv/{name}.cnv")))
    assert list(lines) == expected
    assert len({line.get_linestyle() for line in lines.values()}) == len(lines)
    assert not any(np.isnan(line.get_xydata()).any() for line in lines.values())


@pytest.mark.parametrize("against", ["time", "pressure"])
@pytest.mark.parametrize("rows", [b"0,35,10,5\n", b"0,35,1e300,\n,,,\n1e300,35,10,1e300\n"])
def test_next_to_nothing_is_still_drawn(drawn, write, rows, against):
    assert drawn(write([*table(None, []), rows], "a.csv"), "--against", against).axes


def test_a_replay_with_no_plot_does_without_numpy():
    code = "import sys, ctdo_tools.commands.replay; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
