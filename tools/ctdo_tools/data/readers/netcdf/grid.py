"""The rows that a netCDF file's dimensions stand for, a block at a time."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.readers.netcdf.variables import Array, Places, StoredVariable

_BLOCK_ROWS = 4096


class _Link(NamedTuple):
    """A ragged array: the dimension of its samples, that of their owners, and what links them."""

    samples: str
    owners: str
    variable: StoredVariable


class Grid:
    """A row for each value of `model`. A variable with fewer dimensions is repeated."""

    def __init__(self, model: StoredVariable, variables: Iterable[StoredVariable]) -> None:
        self.model, self.size = model, math.prod(model.dimensions.values())
        self._reached = set(model.dimensions)
        self._links: list[_Link] = []
        self._ends: dict[str, Array] = {}
        links = [link for each in variables if (link := self._link(each))]
        for _ in links:  # samples belong to profiles, which may belong to stations
            for link in links:
                if link.samples in self._reached and link.owners not in self._reached:
                    self._links.append(link)
                    self._reached.add(link.owners)

    @staticmethod
    def _link(variable: StoredVariable) -> _Link | None:
        if len(variable.dimensions) != 1:
            return None
        (own,), group = variable.dimensions, "".join(variable.name.rpartition("/")[:2])
        if samples := variable.text("sample_dimension"):
            return _Link(group + samples, own, variable)
        if owners := variable.text("instance_dimension"):
            return _Link(own, group + owners, variable)
        return None

    def holds(self, variable: StoredVariable) -> bool:
        """Return whether a variable has a value for each of these rows."""
        return self._reached >= set(variable.dimensions)

    def _boxes(self) -> Iterator[list[range]]:
        shape = list(self.model.dimensions.values()) or [1]
        cut = next(at for at in range(len(shape)) if math.prod(shape[at + 1 :]) <= _BLOCK_ROWS)
        step = _BLOCK_ROWS // math.prod(shape[cut + 1 :])
        for outer in np.ndindex(*shape[:cut]):
            for start in range(0, shape[cut], step):
                part = range(start, min(start + step, shape[cut]))
                yield [*(range(at, at + 1) for at in outer), part, *map(range, shape[cut + 1 :])]

    def _owners(self, link: StoredVariable, samples: str, places: Places) -> Array:
        """Return each row's owner, or -1 for space that no owner has used."""
        if not link.text("sample_dimension"):
            owners = link.raw(places).astype(int)
            group = link.stored.group()
            if (dimension := group.dimensions.get(link.text("instance_dimension"))) is None:
                raise UserError(f"{link.name!r} names an instance_dimension that is not there")
            return np.where(owners < len(dimension), owners, -1)
        if link.name not in self._ends:
            self._ends[link.name] = np.cumsum(link.stored[:].clip(0))
        ends = self._ends[link.name]
        owners = np.searchsorted(ends, places[samples], side="right")
        return np.where(owners < len(ends), owners, -1)

    def blocks(self) -> Iterator[tuple[int, Places]]:
        """Yield each block's count of rows, and their indexes in each dimension."""
        for box in self._boxes():
            indexes = [each.ravel() for each in np.meshgrid(*box, indexing="ij")]
            count, places = (
                len(indexes[0]),
                dict(zip(self.model.dimensions, indexes, strict=False)),
            )
            for samples, owners, link in self._links:
                if count:
                    places[owners] = self._owners(link, samples, places)
                    used = places[owners] >= 0
                    places = {name: index[used] for name, index in places.items()}
                    count = int(used.sum())
            if count:
                yield count, places
