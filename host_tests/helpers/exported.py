"""Simulated records as CSV files, and what `ctdo export` makes of them."""

import io

import gsw
import numpy as np
import pandas as pd

from helpers import accuracy

START = pd.Timestamp("2026-06-01T00:00:00Z")
NOISE = {"c": 0.001, "t": 0.0005, "p": 0.01, "o2": 0.1}  # about an SBE 37's and an optode's


def sampled(sea, step_s, duration_s, noise=1.0, seed=0):
    """The `seconds`, the water's `s`, and the readings `c`, `t`, `p` and `o2`."""
    seconds = np.arange(0, duration_s, step_s) if np.isscalar(step_s) else np.asarray(step_s)
    s, t, p, percent = np.array([sea(1000 * at) for at in seconds.tolist()], float).T
    c = np.where(s > 0, gsw.C_from_SP(s, t, p.clip(0)), 0.0)
    o2 = percent * 0.446596 * accuracy.garcia_gordon(s, t)
    record = pd.DataFrame({"seconds": seconds, "s": s, "c": c, "t": t, "p": p, "o2": o2})
    chance = np.random.default_rng(seed)
    for name, size in NOISE.items():
        record[name] += noise * size * chance.normal(size=len(s)) * (name != "c" or s > 0)
    return record


def as_csv(record):
    times = START + pd.to_timedelta(record.seconds, unit="s")
    columns = {
        "utc": times.dt.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "Cond (mS/cm)": record.c.round(5),
        "Temp (C)": record.t.round(4),
        "Pressure (dbar)": record.p.round(3),
        "O2 (umol/L)": record.o2.round(3),
    }
    return pd.DataFrame(columns).to_csv(index=False)


def export(ctdo, folder, source, *words):
    """Export a record, a log's lines or a path. Return the rows, and what was said."""
    if isinstance(source, pd.DataFrame | list):
        data = b"".join(source) if isinstance(source, list) else as_csv(source).encode()
        (source := folder / "in.txt").write_bytes(data)
    status, _, err = ctdo("export", source, "--output", folder / "out.csv", *words)
    assert status == 0, err
    text = (folder / "out.csv").read_text(encoding="utf-8")
    return pd.read_csv(io.StringIO(text), comment="#"), err


def flagged(rows, name):
    """The rows in which a variable did not pass, and its flag in each."""
    flags = rows[f"{name}_qc"]
    return flags[flags != 1].to_dict()
