"""`ctdo export --zero-pressure`, on simulated records whose pressure has a known offset."""

import re

import gsw
import numpy as np
import pytest
from pytest import approx

from ctdo.instrument import record as lines
from helpers import exported, log_lines
from helpers.waters import AIR, Truth

WORDS = ("--zero-pressure", "--as", "series", "--latitude", 45, "--longitude", 0)


def mooring(salinity=35.0, dbar=20.0, wet=lambda s: 600 <= s < 6600):
    def sea(time_ms):
        return Truth(salinity, 10, dbar, 90) if wet(time_ms / 1000) else Truth(AIR, 12, 0, 100)

    return exported.sampled(sea, 20, 7200, noise=0.2)


def as_log(record, dated=True, **settings):
    log = [log_lines.header(interval_ms=20000, **settings)]
    log += [log_lines.time(0, log_lines.NOON)] * dated
    for n, (seconds, _, c, t, p, o2) in enumerate(record.itertuples(index=False)):
        log.append(lines.sample(n, 1000 * int(seconds), [c, t, p, o2, t, 30, 0], (0, 0, 0, 0, 0)))
    return log


ABSOLUTE = {"applied": {"oxygen": {}, "absolute_pressure": True}}
DOUBLED = {"calibration": {"pressure": {"inputs": [["pressure", 0]], "terms": [[2, 1]]}}}


@pytest.mark.parametrize(
    "write",
    [
        lambda r: r,
        as_log,
        lambda r: as_log(r, dated=False),
        lambda r: as_log(r.assign(p=r.p + 10.1325), **ABSOLUTE),
        lambda r: as_log(r.assign(p=r.p / 2), **DOUBLED),
    ],
)
def test_a_drifting_offset_is_taken_out_before_salinity_and_depth(ctdo, tmp_path, write):
    record = mooring()
    wet = (record.s > 0).to_numpy()
    record.p += np.interp(record.seconds, [580, 6600], [3.2, 4.0])
    rows, err = exported.export(ctdo, tmp_path, write(record), *WORDS)
    assert list(rows.pressure_dbar) == approx(20.0 * wet, abs=0.015)
    assert rows.salinity[wet].mean() == approx(35, abs=0.0003)  # it is 0.0016 low without
    assert list(rows.depth_m[wet]) == approx([-gsw.z_from_p(20, 45)] * wet.sum(), abs=0.04)
    for text in (err, (tmp_path / "out.csv").read_text(encoding="utf-8")):
        said = re.search(r"reading in air: interpolated between (\S+) dbar .*?, (\S+) dbar", text)
        assert [*map(float, said.groups())] == approx([3.2, 4.0], abs=0.005)


def test_it_interpolates_in_time_across_a_gap(ctdo, tmp_path):
    record = mooring()
    record.p += np.interp(record.seconds, [580, 6600], [-0.4, 0.4])
    record = record[~record.seconds.between(1000, 5000)]
    rows, _ = exported.export(ctdo, tmp_path, record, *WORDS)
    assert list(rows.pressure_dbar) == approx(list(20.0 * (record.s > 0)), abs=0.015)


def test_a_long_wait_on_deck_gives_its_last_hour(ctdo, tmp_path):
    record = mooring(wet=lambda s: s >= 6600)
    record.seconds *= 10
    record.p += np.where(record.seconds < 50000, 0.3, 0.6)
    rows, _ = exported.export(ctdo, tmp_path, record, *WORDS)
    assert rows.pressure_dbar.iloc[-1] == approx(20, abs=0.015)


@pytest.mark.parametrize("salinity, in_air", [(0.006, 0), (35, 0.012)])
def test_a_soft_lake_is_water_and_a_damp_cell_is_air(ctdo, tmp_path, salinity, in_air):
    record = mooring(salinity, dbar=2)
    record.p -= 0.7
    record.loc[record.s == 0, "c"] = in_air
    rows, _ = exported.export(ctdo, tmp_path, record, *WORDS)
    assert list(rows.pressure_dbar) == approx(list(2.0 * (record.s > 0)), abs=0.015)


def test_a_cell_that_fails_in_shallow_water_is_not_in_air(ctdo, tmp_path):
    record = mooring(dbar=3, wet=lambda s: s >= 600)
    record.p += 0.5 + (record.s > 0) * np.sin(record.seconds / 200)
    record.loc[[100, *range(250, 360)], "c"] = 0.0
    rows, err = exported.export(ctdo, tmp_path, record, *WORDS)
    assert list(rows.pressure_dbar) == approx(list(record.p - 0.5), abs=0.005)
    assert "110 samples with a dry cell are not used" in err


@pytest.mark.parametrize(
    "text, words, cause",
    [
        (lambda: exported.as_csv(mooring(dbar=2, wet=lambda s: True)), (), "no samples in air"),
        (lambda: exported.as_csv(mooring().assign(p=10.1)), (), "no samples in air"),
        (lambda: exported.as_csv(mooring()), ("--pressure", 2), "fixed"),
        (lambda: exported.as_csv(mooring()), ("--salinity", 0), "fixed"),
        (
            lambda: b"".join(as_log(mooring().assign(p=np.nan), pressure_dbar=2)).decode(),
            (),
            "no samples in air",
        ),
    ],
)
def test_what_it_refuses(ctdo, tmp_path, text, words, cause):
    (tmp_path / "a.txt").write_text(text())
    status, _, err = ctdo("export", tmp_path / "a.txt", "-o", tmp_path / "b.csv", *WORDS, *words)
    assert (status, cause in err) == (2, True), err
    assert not (tmp_path / "b.csv").exists()


def test_a_pipe_cannot_be_read_twice(ctdo, tmp_path):
    status, _, err = ctdo("export", "-", "-o", tmp_path / "b.csv", *WORDS)
    assert (status, "twice" in err) == (2, True)


def test_one_boards_offset_is_not_given_to_another(ctdo, tmp_path):
    log = as_log(mooring(), board="aa") + as_log(mooring(), board="bb")
    (tmp_path / "a.log").write_bytes(b"".join(log))
    words = ("-o", tmp_path / "b.csv", "--name=aa", "--name=bb", *WORDS)
    status, _, err = ctdo("export", tmp_path / "a.log", *words)
    assert (status, "one board at a time" in err) == (2, True), err
