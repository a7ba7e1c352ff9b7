"""A chart to use like Green and Carritt's nomogram, and the map of how the fits differ."""

from pathlib import Path

from ctdo.solubility import FITS, Fit
from ctdo_tools.data.plots.figure import new_figure, save_figure


def _spread(low: float, high: float, count: int = 121) -> list[float]:
    return [low + (high - low) * i / (count - 1) for i in range(count)]


def nomogram(
    fit: Fit, air_hpa: float, temperatures: list[float], salinities: list[float], path: Path
) -> None:
    """Draw solubility against temperature, with a line for each salinity."""
    figure = new_figure(path, 9, 6.5)
    axes = figure.subplots()
    if len(temperatures) > 1:
        ts = _spread(temperatures[0], temperatures[-1])
    else:
        ts = _spread(-2 if fit.t_min_c is None else fit.t_min_c, fit.t_max_c, 421)
    for s in salinities if len(salinities) > 1 else range(0, 41, 10):
        values = [fit.solubility(s, t, air_hpa) for t in ts]
        stated = [float("nan") if fit.flags(s, t) else v for t, v in zip(ts, values, strict=True)]
        (line,) = axes.plot(ts, stated, linewidth=1.3, label=f"{s:g}")
        axes.plot(ts, values, ":", linewidth=1, color=line.get_color())
    axes.set(xlabel="Temperature (°C)", xlim=(ts[0], ts[-1]))
    axes.set_ylabel(f"Oxygen solubility ({fit.unit.replace('u', 'µ')})")
    axes.set_title(f"{fit.name}, moist air at {air_hpa:g} hPa (dotted: extrapolated)")
    axes.legend(title="Practical salinity")
    axes.minorticks_on()
    axes.grid(which="major", color="0.7")
    axes.grid(which="minor", color="0.9")
    save_figure(figure, path)


def differences(reference: Fit, path: Path) -> None:
    """Draw each other fit against `reference`, as in Garcia and Gordon's figures 1 and 2."""
    figure = new_figure(path, 11, 6.5)
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    ts, ss = _spread(-2, 40, 169), _spread(0, 42, 85)
    levels = [-1.6, -0.8, -0.4, -0.2, -0.1, -0.02, 0.02, 0.1, 0.2, 0.4, 0.8, 1.6]
    colours = "#2a6fae #4a8fc4 #6fabd2 #97c5e0 #bcdaea #e0ecf3 #ffffff"
    colours += " #fde5d8 #f9c6ac #f4a582 #e8846a #d6604d #b2182b"
    others = [Fit(name, reference.unit) for name in FITS if name != reference.name]
    for axes, fit in zip(panels.flat, others, strict=True):
        percent = [
            [100 * fit.solubility(s, t) / reference.solubility(s, t) - 100 for t in ts] for s in ss
        ]
        filled = axes.contourf(ts, ss, percent, levels, colors=colours.split(), extend="both")
        lines = axes.contour(ts, ss, percent, levels, colors="0.25", linewidths=0.5)
        axes.clabel(lines, fontsize=7, fmt="%g")
        outside = [[bool(fit.flags(s, t)) for t in ts] for s in ss]
        axes.contourf(ts, ss, outside, [0.5, 1.5], colors="none", hatches=["///"])
        axes.set_title(fit.name, fontsize=10)
    figure.supxlabel("Temperature (°C)")
    figure.supylabel("Practical salinity")
    figure.suptitle(f"Oxygen solubility relative to {reference.name} (hatched: extrapolated)")
    figure.colorbar(filled, ax=panels, label="Difference (%)", ticks=levels)
    save_figure(figure, path)
