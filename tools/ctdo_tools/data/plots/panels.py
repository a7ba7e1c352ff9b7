"""What profiles and time series share: the quantities, and how their lines and flags are drawn."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D

from ctdo import quality
from ctdo_tools.common.errors import require
from ctdo_tools.data.plots.timeline import Array, Timeline


class Quantity(NamedTuple):
    """A field of the trace, with its label and colour."""

    name: str
    label: str
    colour: str


PRESSURE = Quantity("pressure", "Sea pressure (dbar)", "#444444")
_QUANTITIES = (
    Quantity("temperature", "Temperature (°C, ITS-90)", "#c2452d"),
    Quantity("salinity", "Practical salinity", "#1f6fb2"),
    Quantity("o2_umol_kg", "Oxygen (µmol/kg)", "#2a8a5a"),
    Quantity("o2_sat_pct", "Oxygen saturation (%)", "#7a4fa3"),
)
_DIFFERENCES = (
    Quantity("Δsalinity", "Δ Salinity", "#1f6fb2"),
    Quantity("Δo2_umol_kg", "Δ Oxygen (µmol/kg)", "#2a8a5a"),
    Quantity("Δo2_sat_pct", "Δ Saturation (points)", "#7a4fa3"),
    Quantity("Δsigma_t", "Δ Sigma-t (kg/m³)", "#d98c1f"),
    Quantity("Δsigma_theta", "Δ Sigma-theta (kg/m³)", "#8c6d31"),
    Quantity("Δdensity", "Δ Density (kg/m³)", "#555555"),
    Quantity("Δdensity_anomaly", "Δ Density (kg/m³)", "#555555"),
)
_CROSS: dict[str, Any] = {"linestyle": "", "marker": "x", "markersize": 4, "markeredgewidth": 0.7}
_DOT: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 2.5}
_FLAGGED = "Flagged (on the edge if missing or off scale)"


def literal(text: str) -> str:
    """Escape text for matplotlib, which would read a $ as mathematics."""
    return text.replace("$", r"\$")


def _has(timeline: Timeline, name: str) -> bool:
    return name in (timeline.rows.dtype.names or ()) and bool(
        np.isfinite(timeline.rows[name]).any()
    )


def quantities(timeline: Timeline) -> list[Quantity]:
    """Return the quantities to draw. Oxygen is left out if there is none."""
    return [
        each for each in _QUANTITIES if not each.name.startswith("o2") or _has(timeline, each.name)
    ]


def differences(timeline: Timeline) -> list[Quantity]:
    """Return the differences from the file's values that there are to draw."""
    return [each for each in _DIFFERENCES if _has(timeline, each.name)]


def difference(timeline: Timeline) -> str:
    """Return the label of the axis of differences."""
    return f"Difference (ctdo − {timeline.other})"


def _outline(values: Array, buckets: int) -> Array:
    """Choose values to draw: the ends, and each bucket's least and greatest, so peaks stay."""
    size = -(-len(values) // buckets)
    if size <= 2:
        return np.arange(len(values))
    table = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = np.arange(0, len(values), size)
    return np.unique(np.r_[0, starts + table.argmin(1), starts + table.argmax(1), len(values) - 1])


class Panel:
    """One pair of axes, with values against time across it, or against pressure down it."""

    def __init__(self, axes: Any, timeline: Timeline, by_time: bool) -> None:
        self.axes, self._timeline, self._by_time = axes, timeline, by_time
        self._where = timeline.where if by_time else timeline.rows["pressure"]
        self._valid_count, self._is_empty = 0, True
        self._flagged: list[tuple[Array, Array, Any]] = []

    def _plot(self, where: Array, values: Array, **style: Any) -> Any:
        return self.axes.plot(*((where, values) if self._by_time else (values, where)), **style)[0]

    def line(
        self, name: str, part: slice, is_shown: Array | None = None, most: int = 1500, **style: Any
    ) -> Any:
        """Draw a line that breaks at each gap and each row not shown, however thinned it is."""
        where, values = self._where[part], self._timeline.rows[name][part]
        is_drawn = np.isfinite(where) & np.isfinite(values)
        self._is_empty &= not is_drawn.any()
        if is_shown is not None:
            is_drawn &= is_shown
        at = np.flatnonzero(is_drawn)
        piece = (self._timeline.pieces[self._by_time][part] + np.cumsum(~is_drawn))[at]
        kept = _outline(values[at], most)
        if len(ends := np.flatnonzero(np.diff(piece))) < most:  # so that gaps keep their width
            kept = np.unique(np.r_[kept, ends, ends + 1])
        breaks = np.flatnonzero(np.diff(piece[kept])) + 1
        where, values = (np.insert(each[at[kept]], breaks, np.nan) for each in (where, values))
        if "marker" not in style:
            # A lone sample or a short burst has no length to be seen by.
            firsts, lasts = np.r_[0, breaks], np.r_[breaks, len(kept)] - 1
            shift = np.arange(len(firsts))
            has_dot = np.ones(len(where), bool)
            if len(kept) > 60:
                span = np.abs(where[lasts + shift] - where[firsts + shift])
                is_short = span <= (np.nanmax(where) - np.nanmin(where)) / 300
                has_dot = np.repeat(is_short, lasts - firsts + 2)[:-1]
            style |= {"marker": ".", "markersize": 2.5, "markevery": has_dot}
        return self._plot(where, values, **{"linewidth": 1.0} | style)

    def measured(self, name: str, part: slice, cross: Any = "k", **style: Any) -> None:
        """Draw a line through the valid values. `finish` draws the flagged ones."""
        judge = quality.qartod if name.startswith("o2") else quality.qartod_salinity
        flags = self._timeline.flags[part]
        is_valid = np.isin(flags, [f for f in np.unique(flags) if judge(int(f)) == quality.PASS])
        self.line(name, part, is_valid, **style)
        self._valid_count += int(is_valid.sum())
        where, values = self._where[part], self._timeline.rows[name][part]
        is_flagged = ~is_valid & np.isfinite(where)
        if is_flagged.any():
            self._flagged.append((where[is_flagged], values[is_flagged], cross))

    def compared(self, parts: list[slice]) -> list[Any]:
        """Draw the differences, and return their entries for the legend."""
        handles = []
        for name, label, colour in differences(self._timeline):
            style: dict[str, Any] = _DOT | {"color": colour}
            most = max(1000 // len(parts), 20)
            handles += [self.line(name, p, most=most, label=label, **style) for p in parts][:1]
        (self.axes.axhline if self._by_time else self.axes.axvline)(0, color="0.4", linewidth=0.7)
        return handles

    def _draw_flagged(self) -> None:
        low, high = self.axes.get_ylim() if self._by_time else self.axes.get_xlim()
        # A reading in air would flatten the rest, so what is off the scale sits on its edge.
        is_fixed = 4 * self._valid_count > sum(len(where) for where, _, _ in self._flagged)
        if is_fixed:
            (self.axes.set_ylim if self._by_time else self.axes.set_xlim)(low, high)
        for where, values, colour in self._flagged:
            if is_fixed:
                values = np.clip(np.nan_to_num(values, nan=low), low, high)
            at = _outline(np.nan_to_num(values), max(1000 // len(self._flagged), 20))
            style = {"color": colour, "clip_on": False, "in_layout": False, "label": _FLAGGED}
            self._plot(where[at], values[at], **_CROSS, **style)

    def finish(self, label: str) -> list[Any]:
        """Label the axes and draw the flagged values. Return the entries for the legend."""
        if self._by_time:
            self.axes.set_ylabel(label.replace(" (", "\n("))
        else:
            self.axes.set_xlabel(label)
        values = "y" if self._by_time else "x"
        self.axes.locator_params(values, nbins=5 if self._by_time else 4)
        self.axes.ticklabel_format(axis=values, useOffset=False, style="plain")
        self.axes.grid(color="0.9")
        if self._is_empty:
            self.axes.text(0.5, 0.5, "No values", ha="center", transform=self.axes.transAxes)
            self.axes.tick_params(values, labelleft=False, labelbottom=False)
        if not self._flagged:
            return []
        self._draw_flagged()
        return [Line2D([], [], color="k", label=_FLAGGED, **_CROSS)]


def time_axis(axes: list[Any], timeline: Timeline) -> None:
    """Label the last of the axes that share it, and mark where runs were laid end to end."""
    axes[-1].set_xlabel(literal(timeline.label))
    if timeline.is_dated:
        dates = require("matplotlib.dates", "drawing")
        locator = dates.AutoDateLocator(tz="UTC")
        axes[-1].xaxis.set_major_locator(locator)
        axes[-1].xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, tz="UTC", show_offset=False)
        )
    else:
        axes[-1].ticklabel_format(axis="x", useOffset=False, style="plain")
    for each in axes if len(timeline.restarts) < 50 else ():
        style = {"colors": "0.4", "linestyles": ":", "linewidths": 0.8}
        each.vlines(timeline.restarts, 0, 1, transform=each.get_xaxis_transform(), **style)


def legend(figure: Any, handles: list[Any]) -> None:
    """Add one legend below the figure, with each label once."""
    figure.align_labels()
    if unique := {handle.get_label(): handle for handle in handles}:
        columns = max(int(figure.get_figwidth() / 2.7), 1)
        place = {"loc": "outside lower center", "ncols": columns}
        figure.legend(handles=list(unique.values()), frameon=False, markerscale=2, **place)
