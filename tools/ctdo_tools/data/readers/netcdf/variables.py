"""A netCDF variable's values as cells of text: unpacked, dated, and empty where missing."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Places = dict[str, Array]  # for each dimension, the index of each of some rows

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_MOST_MS = 6e13  # from the year 2000, so that a year has four digits


def _path(thing: Any) -> str:
    return f"{thing.group().path}/{thing.name}".lstrip("/")


class StoredVariable:
    """A file's variable. `dimensions` leaves out those of length 1, and a string's characters."""

    def __init__(self, stored: Any, axes: set[str]) -> None:
        stored.set_auto_maskandscale(False)
        stored.set_auto_chartostring(False)
        self.stored, self.name = stored, _path(stored)
        self._attributes = {name: stored.getncattr(name) for name in stored.ncattrs()}
        self.is_text = np.dtype(stored.dtype).kind in "SU"
        self.axes = [_path(each) for each in stored.get_dims()]
        self._is_spelt = stored.dtype == "S1" and bool(self.axes) and self.axes[-1] not in axes
        if self._is_spelt:
            self.axes.pop()
        sizes = zip(self.axes, stored.shape, strict=False)
        self.dimensions = {name: size for name, size in sizes if size != 1}
        self.units = self.text("units")
        self.gain = 1.0  # to `units`, if those are changed
        self.slack = 0.0  # how far under the valid range a value is still believed
        self.invalid = 0  # the count of values that were outside that range
        self._time_scale = self._read_time_scale()
        self.is_time = self._time_scale is not None

    def text(self, attribute: str) -> str:
        """Return an attribute as text, or "" if it is absent."""
        value = self._attributes.get(attribute, "")
        return " ".join(map(str, np.atleast_1d(value))).strip()

    def numbers(self, attribute: str) -> list[float]:
        """Return an attribute's numbers, by way of text, so that a float32's 0.001 is 0.001."""
        found = re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", self.text(attribute))
        return [float(each) for each in found]

    def _read_time_scale(self) -> tuple[float, float] | None:
        """Return a time's value at the start of 2000, and the milliseconds in its unit."""
        calendar = self.text("calendar").lower() or "standard"
        if self.is_text or " since " not in self.units or calendar not in _REAL_CALENDARS:
            return None
        try:
            days = [datetime(2000, 1, 1), datetime(2000, 1, 2)]
            first, second = np.ravel(netCDF4.date2num(days, self.units, calendar))
        except (ValueError, TypeError, OverflowError):
            return None
        return float(first), 86_400_000 / float(second - first)

    def raw(self, places: Places) -> Array:
        """Read the stored values at `places`. One read of the box around them is the quickest."""
        box, within = [], []
        for name in self.axes:
            index = places[name] if name in self.dimensions else np.zeros(1, int)
            box.append(slice(index.min(), index.max() + 1))
            within.append(index - index.min())
        return np.asarray(self.stored[(*box, ...)])[tuple(within) or np.newaxis]

    def cells(self, places: Places) -> list[str]:
        """Return a cell for each row, or just one if the variable does not vary."""
        raw = self.raw(places)
        if self.is_text:
            if raw.dtype.kind == "S":
                return [
                    each.tobytes().decode(errors="replace").strip("\0 ") for each in raw[:, None]
                ]
            return [str(each).strip() for each in raw]
        values, missing = self._unpacked(raw)
        if self._time_scale:
            at_2000, unit_ms = self._time_scale
            ms = (values.astype(float) - at_2000) * unit_ms
            missing |= ~(abs(ms) < _MOST_MS)
            since = np.where(missing, 0, ms).round().astype("timedelta64[ms]")
            moments = (np.datetime64("2000-01-01") + since).astype(str).tolist()
            texts = [moment.removesuffix(".000") + "Z" for moment in moments]
        elif values.dtype == raw.dtype and self.gain == 1 and not self._is_packed():
            texts = values.astype(str).tolist()
        else:
            digits = 7 if raw.dtype == np.float32 else 14
            texts = [f"{value * self.gain:.{digits}g}" for value in values.tolist()]
        return ["" if gone else text for text, gone in zip(texts, missing.tolist(), strict=True)]

    def _is_packed(self) -> bool:
        return self.numbers("scale_factor") not in ([], [1]) or any(self.numbers("add_offset"))

    def _unpacked(self, raw: Array) -> tuple[Array, Array]:
        """Return the values, scaled, and which of them are missing."""
        fills = self.numbers("_FillValue") + self.numbers("missing_value")
        if raw.itemsize > 1 and "_FillValue" not in self._attributes:
            fills.append(float(netCDF4.default_fillvals[raw.dtype.str[1:]]))
        missing = ~np.isfinite(raw)
        with np.errstate(over="ignore"):
            for fill in fills:
                missing |= raw == (raw.dtype.type(fill) if raw.dtype.kind == "f" else fill)
        wrap = 0
        if raw.dtype.kind == "i" and self.text("_Unsigned").lower() == "true":
            raw, wrap = raw.astype(f"u{raw.itemsize}"), 256**raw.itemsize
        values = raw
        scale = (self.numbers("scale_factor") or [1.0])[0]
        if self._is_packed():
            values = raw.astype(float) * scale + sum(self.numbers("add_offset"))
        if not self.is_time:  # a time's range is often left from the file's first writing
            outside = self._outside(raw, values, scale, wrap) & ~missing
            self.invalid += int(outside.sum())
            missing |= outside
        return values, missing

    def _outside(self, raw: Array, values: Array, scale: float, wrap: int) -> Array:
        names = ["valid_range"] if self.numbers("valid_range") else ["valid_min", "valid_max"]
        low = (self.numbers("valid_min") or [-math.inf])[0]
        high = (self.numbers("valid_max") or [math.inf])[0]
        if len(self.numbers("valid_range")) == 2:
            low, high = self.numbers("valid_range")
        if wrap and high < 0:
            high += wrap
        # CF gives the range as stored, but a range of floats for integers is meant unpacked.
        kinds = {np.asarray(self._attributes.get(name, 0)).dtype.kind for name in names}
        if raw.dtype.kind != "f" and "f" in kinds:
            raw, scale = values, 1.0
        return (raw < low - self.slack / abs(scale or 1.0)) | (raw > high)


def _stored(group: Any) -> Iterator[Any]:
    for stored in group.variables.values():
        if isinstance(stored.datatype, np.dtype) or stored.dtype is str:
            yield stored
    for inner in group.groups.values():
        yield from _stored(inner)


def variables_of(dataset: Any) -> dict[str, StoredVariable]:
    """Return the variables of numbers or text, in every group, by their paths."""
    stored = list(_stored(dataset))
    axes = {_path(axis) for each in stored if each.dtype != "S1" for axis in each.get_dims()}
    return {_path(each): StoredVariable(each, axes) for each in stored}
