"""A data set whose columns wait on disk, so that only a few are ever in memory."""

import itertools
import json
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ctdo.quality import FAIL, MISSING, PASS, SUSPECT

Array = np.ndarray[Any, Any]
CHUNK = 5000
NOT_EVALUATED = 2
MEANINGS = {PASS: "pass", NOT_EVALUATED: "not_evaluated", SUSPECT: "suspect", FAIL: "fail"}
MEANINGS[MISSING] = "missing"


class ColumnStore:
    """Columns of numbers or of text, by name, in a folder of their own under `parent`."""

    def __init__(self, parent: Path) -> None:
        self.folder = Path(tempfile.mkdtemp(dir=parent))
        self._columns: dict[str, tuple[Path, np.dtype[Any]]] = {}
        self._numbers = itertools.count()

    def append(self, name: str, values: Array) -> None:
        """Add values to the end of a column, which is made if it is new."""
        if name not in self._columns:
            self._columns[name] = self.folder / str(next(self._numbers)), values.dtype
        with self._columns[name][0].open("ab") as file:
            if values.dtype == object:
                file.write(json.dumps(values.tolist()).encode() + b"\n")
            else:
                values.tofile(file)

    def is_text(self, name: str) -> bool:
        return self._columns[name][1] == np.dtype(object)

    def chunks(self, name: str) -> Iterator[Array]:
        """Yield a column's values, CHUNK at a time."""
        path, kind = self._columns[name]
        with path.open("rb") as file:
            if self.is_text(name):
                yield from (np.array(json.loads(line), dtype=object) for line in file)
            else:
                while len(chunk := np.fromfile(file, kind, CHUNK)):
                    yield chunk

    def picked(self, name: str, rows: Array) -> Iterator[Array]:
        """Yield the values at `rows`, which must rise, CHUNK at a time."""
        waiting = np.empty(0, self._columns[name][1])
        for at, chunk in enumerate(self.chunks(name)):
            first, stop = np.searchsorted(rows, np.array([at, at + 1], rows.dtype) * CHUNK)
            waiting = np.concatenate([waiting, chunk[rows[first:stop] - at * CHUNK]])
            if len(waiting) >= CHUNK:
                yield waiting[:CHUNK]
                waiting = waiting[CHUNK:]
        if len(waiting):
            yield waiting

    def __getitem__(self, name: str) -> Array:
        """Return a whole column of numbers. One of text may be too large to hold."""
        return np.fromfile(*self._columns[name])

    def __setitem__(self, name: str, values: Array) -> None:
        self.replace(name, (values[at : at + CHUNK] for at in range(0, len(values), CHUNK)))

    def replace(self, name: str, chunks: Iterable[Array]) -> None:
        """Replace a column. `chunks` may be read from the column that they replace."""
        for chunk in chunks:
            self.append("", chunk)
        if name in self._columns:
            self._columns[name][0].unlink()
        self._columns[name] = self._columns.pop("")


@dataclass(frozen=True)
class Variable:
    """One column of a data set, with its CF attributes."""

    name: str
    long_name: str
    units: str = ""
    standard_name: str = ""
    decimals: int | None = None  # in a CSV; None for as many as it has
    has_flag: bool = False
    comment: str = ""
    is_code: bool = False  # so that its mean is meaningless

    @property
    def flag(self) -> str:
        """Return the name of its column of QARTOD flags."""
        return f"{self.name}_qc"


class Profile(NamedTuple):
    """One downcast or upcast of a data set."""

    cast: int
    is_down: bool
    size: int  # its rows follow those of the one before


@dataclass
class DataSet:
    """What is written. `store` has each variable and its flag, and "utc" in Unix seconds."""

    store: ColumnStore
    variables: list[Variable]
    attributes: dict[str, str] = field(default_factory=dict)
    profiles: list[Profile] = field(default_factory=list)
    latitude: float = np.nan
    longitude: float = np.nan

    def names(self) -> list[str]:
        """Return the name of each variable, followed by that of its flag if it has one."""
        flagged = ((v.name, v.flag) if v.has_flag else (v.name,) for v in self.variables)
        return [*itertools.chain.from_iterable(flagged)]
