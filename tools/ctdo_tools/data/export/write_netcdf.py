"""Write a data set as CF 1.8 netCDF: one time series, or profiles in a contiguous ragged array."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ctdo import flags as bits
from ctdo import quality
from ctdo_tools.common.errors import UserError
from ctdo_tools.common.messages import Messages
from ctdo_tools.data.export import acdd
from ctdo_tools.data.export import variables as v
from ctdo_tools.data.export.dataset import CHUNK, MEANINGS, Array, DataSet, Variable

_TIME = {"units": "seconds since 1970-01-01T00:00:00Z", "calendar": "standard"}
_AXIS = {"standard_name": "time", "long_name": "Time, UTC", "axis": "T", **_TIME}
_POSITION = {
    "latitude": {"long_name": "Latitude", "units": "degrees_north", "axis": "Y"},
    "longitude": {"long_name": "Longitude", "units": "degrees_east", "axis": "X"},
}
_QARTOD = {
    "standard_name": "aggregate_quality_flag",
    "flag_values": np.array([*MEANINGS], np.int8),
    "flag_meanings": " ".join(MEANINGS.values()),
}


def _storable(text: str) -> str:
    """Replace what netCDF cannot store: a NUL, or the bytes of a name that were not UTF-8."""
    return text.encode(errors="replace").decode().replace("\0", "?")


@contextlib.contextmanager
def _created(path: Path) -> Iterator[Any]:
    try:
        with netCDF4.Dataset(path.resolve(), "w") as file:
            yield file
    except UnicodeEncodeError as error:
        raise UserError("netCDF needs the output's name and folders to be in UTF-8") from error
    except RuntimeError as error:  # the library does not pass on the system's reason
        raise UserError(f"cannot write in {path.parent} ({error}): is the disk full?") from error


def _add(
    file: Any, name: str, dimensions: tuple[str, ...], chunks: Iterable[Array], **attributes: Any
) -> None:
    rest = iter(chunks)
    first = next(rest)
    options: dict[str, Any] = {"datatype": str}
    if first.dtype == object:
        rest = (np.array([*map(_storable, c)], object) for c in itertools.chain([first], rest))
        first = next(rest)
    else:
        options = {"datatype": first.dtype, "fill_value": attributes.pop("_FillValue", False)}
        if dimensions:
            options |= {
                "zlib": True,
                "chunksizes": [min(CHUNK, len(file.dimensions[dimensions[0]]))],
            }
    variable = file.createVariable(name, dimensions=dimensions, **options)
    variable.set_var_chunk_cache(size=2**19)  # the default keeps megabytes of each variable
    variable.setncatts({key: value for key, value in attributes.items() if len(value)})
    if not dimensions:
        variable[...] = first[0]
        return
    start = 0
    for chunk in itertools.chain([first], rest):
        variable[start : start + len(chunk)] = chunk
        start += len(chunk)


def _place(file: Any, data: DataSet, dimensions: tuple[str, ...], count: int) -> None:
    for name, attributes in _POSITION.items():
        degrees = np.full(count, getattr(data, name))
        fill = {"_FillValue": np.nan} if np.isnan(degrees).any() else {}
        _add(file, name, dimensions, [degrees], standard_name=name, **attributes, **fill)


def _series(file: Any, data: DataSet, utc: Array) -> str:
    """Add a series' coordinates. CF's time axis must rise, so a clock set back gets "obs"."""
    rows = "time" if (np.diff(utc) > 0).all() else "obs"
    file.createDimension(rows, len(utc))
    file.featureType = "timeSeries"
    _add(file, "time", (rows,), [utc], **_AXIS)
    name = np.array([data.attributes["title"]], object)
    _add(file, "station", (), [name], long_name="Name of the time series", cf_role="timeseries_id")
    _place(file, data, (), 1)
    return rows


def _profiles(file: Any, data: DataSet, is_dated: Array) -> str:
    utc, by = data.store["utc"][is_dated], ("profile",)
    which = np.repeat(np.arange(len(data.profiles)), [each.size for each in data.profiles])
    kept, firsts, sizes = np.unique(which[is_dated], return_index=True, return_counts=True)
    profiles = [data.profiles[at] for at in kept]
    file.createDimension("profile", len(profiles))
    file.createDimension("obs", len(utc))
    file.featureType = "profile"
    numbers = np.arange(1, len(profiles) + 1, dtype=np.int32)
    _add(file, "profile", by, [numbers], long_name="Profile number", cf_role="profile_id")
    ragged = {"long_name": "Number of rows in the profile", "sample_dimension": "obs"}
    _add(file, "row_size", by, [sizes.astype(np.int32)], **ragged)
    casts = np.array([each.cast for each in profiles], np.int32)
    _add(file, "cast", by, [casts], long_name="Cast number")
    directions = np.array(["down" if each.is_down else "up" for each in profiles], object)
    _add(file, "direction", by, [directions], long_name="Direction of the cast")
    _add(file, "time", by, [np.minimum.reduceat(utc, firsts)], **_AXIS)
    _add(file, "sample_time", ("obs",), [utc], long_name="Time of the row, UTC", **_TIME)
    _place(file, data, by, len(profiles))
    return "obs"


def _attributes(each: Variable, is_text: bool, labels: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {
        name: getattr(each, name) for name in ("long_name", "standard_name", "units", "comment")
    }
    if each.name == v.DEPTH.name:
        found |= {"positive": "down", "axis": "Z"}
    else:
        found["coordinates"] = f"time latitude longitude {v.DEPTH.name}"
        found["coordinates"] += "".join(f" {name}" for name in labels if each.has_flag)
    found["coverage_content_type"] = (
        "physicalMeasurement" if each.has_flag else "auxiliaryInformation"
    )
    if each == v.FLAGS:
        masks = sorted(getattr(bits, name) for name in dir(bits) if name.isupper())
        meanings = " ".join(quality.reasons(sum(masks)))
        found |= {"flag_masks": np.array(masks, np.int32), "flag_meanings": meanings}
    elif not is_text and each != v.COUNT:
        found["_FillValue"] = np.nan
    return found | ({"ancillary_variables": each.flag} if each.has_flag else {})


def check(data: DataSet, messages: Messages) -> None:
    """Warn of what netCDF needs and the data lacks. Call it before the progress bar starts."""
    is_dated = np.isfinite(data.store["utc"])
    if not is_dated.any():
        raise UserError("netCDF needs a date for its rows: give --started, or export as CSV")
    if not is_dated.all():
        messages.warn(f"netCDF cannot hold the {(~is_dated).sum()} rows with no date; CSV can")
    if np.isnan([data.latitude, data.longitude]).any():
        messages.warn("the position is left empty: give --latitude and --longitude")


def write(data: DataSet, path: Path, done: Callable[[float], object]) -> None:
    """Write the dated rows, and call `done` with each count of rows written."""
    is_dated = np.isfinite(data.store["utc"])

    def dated(name: str) -> Iterable[Array]:
        for at, chunk in enumerate(data.store.chunks(name)):
            yield chunk[is_dated[at * CHUNK : (at + 1) * CHUNK]]

    with _created(path) as file:
        is_acdd = "summary" in data.attributes  # the one that only the user can give
        file.Conventions = "CF-1.8, ACDD-1.3" if is_acdd else "CF-1.8"
        file.setncatts(acdd.attributes(data, is_dated))
        file.setncatts({name: _storable(text) for name, text in data.attributes.items()})
        if data.profiles:
            rows = (_profiles(file, data, is_dated),)
        else:
            rows = (_series(file, data, data.store["utc"][is_dated]),)
        # ACDD wants a standard name for all but coordinates, and CF has none for these.
        labels = ["cast", "sample_time"] if data.profiles else []
        labels += [e.name for e in data.variables if not e.standard_name and e != v.FLAGS]
        for each in data.variables:
            attributes = _attributes(
                each, data.store.is_text(each.name), labels if is_acdd else []
            )
            _add(file, each.name, rows, dated(each.name), **attributes)
            if each.has_flag:
                long_name = f"QARTOD flag of {each.name}"
                _add(file, each.flag, rows, dated(each.flag), long_name=long_name, **_QARTOD)
            done(len(is_dated) / len(data.variables))
