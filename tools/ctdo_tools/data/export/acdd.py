"""The attributes by which a data centre finds a data set (ACDD 1.3)."""

from datetime import UTC, datetime

import numpy as np

from ctdo.quality import FAIL
from ctdo_tools.common import dates
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import Array, DataSet


def _extents(data: DataSet, is_written: Array) -> dict[str, str | float]:
    found: dict[str, str | float] = {}
    depths = data.store[v.DEPTH.name][is_written & (data.store[v.DEPTH.flag] < FAIL)]
    for name, values, units in (
        ("lat", np.array([data.latitude]), "degrees_north"),
        ("lon", np.array([data.longitude]), "degrees_east"),
        ("vertical", depths, "m"),
    ):
        if np.isfinite(values).any():
            found[f"geospatial_{name}_min"] = float(np.nanmin(values))
            found[f"geospatial_{name}_max"] = float(np.nanmax(values))
            found[f"geospatial_{name}_units"] = units
    if len(depths):
        found |= {
            "geospatial_vertical_positive": "down",
            "geospatial_bounds_vertical_crs": "EPSG:5831",
        }
    if np.isfinite([data.latitude, data.longitude]).all():
        east = (data.longitude + 180) % 360 - 180
        found["geospatial_bounds"] = f"POINT ({data.latitude:.6f} {east:.6f})"
        found["geospatial_bounds_crs"] = "EPSG:4326"
    return found


def _duration(seconds: float) -> str:
    return f"PT{seconds:.3f}".rstrip("0").rstrip(".") + "S"


def attributes(data: DataSet, is_written: Array) -> dict[str, str | float]:
    """Return those that the written rows determine."""
    utc = data.store["utc"][is_written]
    names = (
        e.standard_name
        for e in data.variables
        if e.has_flag and np.isfinite(data.store[e.name]).any()
    )
    found: dict[str, str | float] = {
        "date_created": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "keywords": ", ".join(names),
        "standard_name_vocabulary": "CF Standard Name Table",
        "processing_level": "Flagged by automatic quality tests",
        "time_coverage_start": dates.iso(round(1000 * utc.min())),
        "time_coverage_end": dates.iso(round(1000 * utc.max())),
        "time_coverage_duration": _duration(np.ptp(utc)),
    }
    if not data.profiles and len(utc) > 1:
        found["time_coverage_resolution"] = _duration(np.median(np.abs(np.diff(utc))))
    return found | _extents(data, is_written)
