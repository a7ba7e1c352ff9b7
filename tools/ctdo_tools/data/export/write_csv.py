"""Write a data set as CSV, under comment lines that describe it."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ctdo_tools.common import dates
from ctdo_tools.common.output import as_text
from ctdo_tools.data.export.dataset import MEANINGS, Array, DataSet

_TO_QUOTE = re.compile(r'[,"#\r\n]')


def _comment(name: str, text: str) -> str:
    """Make one comment line, with no separator before what a spreadsheet would run."""
    line = f"# {name}: {text if text.isprintable() else json.dumps(text)}"
    return re.sub(r"[,;](?=\"?[-=+@])", lambda found: f"\\u{ord(found[0]):04x}", line) + "\n"


def _description(data: DataSet) -> Iterator[str]:
    yield from itertools.starmap(_comment, data.attributes.items())
    for name, degrees in (("latitude", data.latitude), ("longitude", data.longitude)):
        if math.isfinite(degrees):
            yield _comment(name, f"{degrees:.6f}")
    for each in data.variables:
        parts = (each.long_name, each.units and f"[{each.units}]", each.comment)
        yield _comment(each.name, " ".join(filter(None, parts)))
    yield _comment("_qc", "QARTOD, " + " ".join(f"{n}={word}" for n, word in MEANINGS.items()))


def _quoted(text: str) -> str:
    """Quote a cell if need be. Unlike the csv module, quote a #, which would start a comment."""
    return '"' + text.replace('"', '""') + '"' if _TO_QUOTE.search(text) else text


def _cells(values: Array, decimals: int | None) -> list[str]:
    if values.dtype == object:
        return [*map(_quoted, as_text(values.tolist()))]
    form = "{:.15g}" if decimals is None else f"{{:z.{decimals}f}}"
    return ["" if math.isnan(value) else form.format(value) for value in values.tolist()]


def _dates(seconds: Array) -> list[str]:
    return ["" if math.isnan(s) else dates.iso(round(1000 * s)) for s in seconds.tolist()]


def write(data: DataSet, path: Path, done: Callable[[float], object]) -> None:
    """Write every row, and call `done` with each count of rows written."""
    names, decimals = data.names(), {each.name: each.decimals for each in data.variables}
    places = itertools.chain.from_iterable(
        itertools.repeat((str(each.cast), "down" if each.is_down else "up"), each.size)
        for each in data.profiles
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(_description(data))
        leading = ["utc", "cast", "direction"] if data.profiles else ["utc"]
        file.write(",".join([*leading, *names]) + "\n")
        for utc, *chunks in zip(*map(data.store.chunks, ("utc", *names)), strict=True):
            columns = [
                _cells(c, decimals.get(name, 0)) for name, c in zip(names, chunks, strict=True)
            ]
            for date, *cells in zip(_dates(utc), *columns, strict=True):
                file.write(",".join([date, *next(places, ()), *cells]) + "\n")
            done(len(utc))
