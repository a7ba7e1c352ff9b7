"""A netCDF file's variables as the columns of one table."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.readers.netcdf import argo, cf_attributes
from ctdo_tools.data.readers.netcdf.grid import Grid
from ctdo_tools.data.readers.netcdf.variables import StoredVariable, variables_of
from ctdo_tools.data.table.qc_codes import QcCodes
from ctdo_tools.data.table.quantities import MEASURED, Column

_MEASURED = (*MEASURED, "salinity")


class Flattened:
    """A file's variables as columns. `named`, the user's columns, decides which dimensions."""

    def __init__(self, name: str, dataset: Any, named: list[str]) -> None:
        self._name, variables = name, variables_of(dataset)
        self._argo = argo.ArgoProfiles(name, variables) if argo.matches(variables) else None
        self.kind = "Argo netCDF" if self._argo else "netCDF"
        self.description = self._argo.description() if self._argo else []
        variables = self._argo.variables if self._argo else variables
        found = cf_attributes.with_sensors(
            {each: self._column(each) for each in variables.values()}
        )
        wanted = {word.lower() for word in named}
        chosen = [v for v, c in found.items() if {v.name.lower(), c.label.lower()} & wanted]
        self._grid = self._best_grid(found, chosen)
        if not self._grid.size:
            raise UserError(f"{name} has variables and no values")
        measured = [v for v, c in found.items() if c.quantity in _MEASURED or v in chosen]
        for each in measured:
            if not self._grid.holds(each):
                self.description.append(f"not used: {each.name!r} has other dimensions")
        self._variables = [v for v in found if self._grid.holds(v) and self._is_worth_a_column(v)]
        self._variables += [
            v for v in measured if self._grid.holds(v) and v not in self._variables
        ]
        self.columns = [
            dataclasses.replace(found[each], index=at) for at, each in enumerate(self._variables)
        ]
        self._choose_time()
        self._measured = [at for at, each in enumerate(self._variables) if each in measured]
        self.qc_codes: dict[int, QcCodes] = {}  # by the index of the values
        for at in range(len(self._variables)):
            self._find_qc_codes(at, variables)
        self._passed = self._padding = 0

    def _column(self, variable: StoredVariable) -> Column:
        if self._argo:
            return cf_attributes.column_of(variable, argo.INPUTS.get(variable.name, ""))
        return cf_attributes.column_of(
            variable, "" if cf_attributes.is_quality(variable) else None
        )

    def _choose_time(self) -> None:
        """Make one time the table's. The samples' comes before a profile's or a deployment's."""
        if not (times := [each for each in self._variables if each.is_time]):
            return
        time = max(
            times,
            key=lambda v: (math.prod(v.dimensions.values()), v.text("standard_name") == "time"),
        )
        for at, column in enumerate(self.columns):
            if self._variables[at] is time:
                self.columns[at] = Column(at, column.label, "time", "UTC")
            elif column.quantity == "time":
                self.columns[at] = Column(at, column.label)

    def _is_worth_a_column(self, variable: StoredVariable) -> bool:
        """Return False for a constant that only describes the file, or holds attributes."""
        return bool(
            self._argo
            or variable.dimensions
            or variable.units
            or variable.text("cf_role")
            or cf_attributes.is_quality(variable)
        )

    def _best_grid(
        self, found: dict[StoredVariable, Column], chosen: list[StoredVariable]
    ) -> Grid:
        numeric = [each for each in found if not each.is_text]
        if not numeric:
            raise UserError(f"{self._name} has no variable of numbers")
        measured = [each for each in numeric if found[each].quantity in _MEASURED]
        models = {frozenset(v.dimensions): v for v in reversed(chosen + measured or numeric)}
        grids = [Grid(model, found) for model in models.values()]
        if not chosen and not measured:
            return max(grids, key=lambda grid: grid.size)

        def rank(grid: Grid) -> tuple[int, bool, int]:
            quantities = {found[each].quantity for each in measured if grid.holds(each)}
            return sum(map(grid.holds, chosen)), "temperature" in quantities, len(quantities)

        best = [grid for grid in grids if rank(grid) == max(map(rank, grids))]
        if chosen:
            return min(best, key=lambda grid: grid.size)
        # A grid that holds the others has all their variables, so the choice is one of columns.
        widest = max(best, key=lambda grid: sum(grid.holds(other.model) for other in best))
        if rival := next((grid for grid in best if not widest.holds(grid.model)), None):
            first, second = (
                next(
                    (v for v in measured if g.holds(v) and found[v].quantity == "temperature"),
                    g.model,
                )
                for g in (widest, rival)
            )
            raise UserError(
                f"{first.name!r} and {second.name!r} are in separate series: "
                "choose one with --temperature-column"
            )
        return widest

    def _find_qc_codes(self, at: int, variables: dict[str, StoredVariable]) -> None:
        qualities = cf_attributes.qualities_of(self._variables[at], variables)
        for quality in qualities:
            if quality in self._variables and (codes := cf_attributes.codes_of(quality)):
                self.qc_codes[at] = QcCodes(self._variables.index(quality), *codes)
                return
        if qualities and at in self._measured:
            self.description.append(f"not applied: the quality codes in {qualities[0].name!r}")

    def _is_padding(self, cells: list[str], levels: list[int]) -> bool:
        """Return whether a row only pads a profile. A level flagged bad and emptied does not."""
        if any(cells[at] for at in levels):
            return False
        codes = (self.qc_codes[at] for at in levels if at in self.qc_codes)
        return not any(each.code(cells) in each.bad for each in codes)

    def rows(self) -> Iterator[list[str]]:
        """Yield each row's cells, leaving out the padding of profiles."""
        model = self._grid.model
        # Only profiles are padded. In a plain series, an empty row is a gap that should show.
        levels = [
            at
            for at in self._measured
            if len(model.axes) > 1 and set(self._variables[at].axes) >= set(model.axes)
        ]
        read = self._argo.cells if self._argo else StoredVariable.cells
        for count, places in self._grid.blocks():
            columns = [read(each, places) for each in self._variables]
            columns = [cells * count if len(cells) == 1 else cells for cells in columns]
            for cells in map(list, zip(*columns, strict=True)):
                self._passed += 1
                if levels and self._is_padding(cells, levels):
                    self._padding += 1
                else:
                    yield cells
        if self._passed == self._padding:
            raise UserError(f"{self._name} has only missing values")

    def fraction_read(self) -> float:
        """Return how much of the file `rows` has been through."""
        return self._passed / self._grid.size

    def summary(self) -> list[str]:
        """Return lines that count what `rows` left out or took as missing."""
        lines = [f"{self._padding} empty levels were left out"] if self._padding else []
        for variable in (self._variables[at] for at in self._measured):
            for each in (variable, self._argo.twin(variable) if self._argo else None):
                if each and each.invalid:
                    lines.append(
                        f"{each.invalid} values of {each.name!r} are outside the file's "
                        "valid range, and were taken as missing"
                    )
        return lines
