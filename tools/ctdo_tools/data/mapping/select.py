"""Choose a table's column for each input and comparison: the user's, or else the plain one."""

import dataclasses
import re

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.options import ReadOptions
from ctdo_tools.data.table.input_columns import InputColumns, SampleRows
from ctdo_tools.data.table.model import Table
from ctdo_tools.data.table.quantities import Column, recognise, with_label
from ctdo_tools.data.table.unit_names import UNITS, unit_of

# The word in each --WORD-column option, and the quantities that such a column may have.
QUANTITIES = {
    "conductivity": ("conductivity", "specific"),
    "temperature": ("temperature",),
    "pressure": ("pressure",),
    "oxygen": ("oxygen", "saturation"),
    "air_pressure": ("barometer",),
    "salinity": ("salinity",),
    "saturation": ("saturation",),
    "density": ("density", "density_anomaly", "sigma_t", "sigma_theta"),
    "time": ("time",),
}
WITH_UNITS = ("conductivity", "temperature", "pressure", "oxygen", "air_pressure")
_OXYGEN_ORDER = ("umol/L", "mL/L", "mg/L", "ug-at/L", "umol/kg", "mL/kg", "mg/kg", "hPa", "%")
_LISTED = 60


def flag(word: str, what: str = "column") -> str:
    """Return a flag's name, such as --air-pressure-column."""
    return f"--{word.replace('_', '-')}-{what}"


def shown(column: Column) -> str:
    """Return a column's label and position, for a message."""
    return f"{column.label[:40]!r} ({column.index + 1})"


class ColumnSelector:
    """Chooses among a table's columns, and asks the user where the names leave a choice."""

    def __init__(self, table: Table, options: ReadOptions, sample: SampleRows) -> None:
        self._table, self._options, self._sample = table, options, sample
        self._named = {word: self._find(word) for word in QUANTITIES}
        given = [(word, column) for word, column in self._named.items() if column]
        for at, (word, column) in enumerate(given):
            for other, before in given[:at]:
                if column.index == before.index and (other, word) != ("oxygen", "saturation"):
                    raise UserError(f"{flag(other)} and {flag(word)} are both {shown(column)}")
        taken = {column.index for _, column in given}
        self._free = [column for column in table.columns if column.index not in taken]

    def named(self) -> list[int]:
        """Return the indexes of the columns that the user named."""
        return [column.index for column in self._named.values() if column]

    def _given(self, word: str, what: str = "column") -> str | None:
        given: str | None = getattr(self._options, f"{word}_{what}", None)
        return given

    def _is_off(self, word: str) -> bool:
        return (self._given(word) or "").lower() == "none"

    def _listing(self) -> str:
        columns = self._table.columns
        return ", ".join(map(shown, columns[:_LISTED])) + (
            ", ..." if len(columns) > _LISTED else ""
        )

    def _find(self, word: str) -> Column | None:
        """Find the column that the user named by its label, its label's stem or its position."""
        if (name := self._given(word)) is None or self._is_off(word):
            return None
        columns = self._table.columns
        found = with_label(columns, name)
        if not found and name.isdecimal() and 0 < int(name) <= len(columns):
            found = [columns[int(name) - 1]]
        if not found:
            raise UserError(
                f"{flag(word)}: there is no column {name!r}: give a name or a position from "
                + self._listing()
            )
        unit = self._given(word, "unit")
        in_unit = [c for c in found if unit and c.unit == unit_of(QUANTITIES[word][0], unit)]
        column = (in_unit or found)[0]
        if column.quantity in QUANTITIES[word]:
            return column
        if column.quantity == "solubility" and word == "oxygen" and not unit:
            raise UserError(
                f"{column.label!r} is a solubility, not a measurement: if it is one after all, "
                "give its --oxygen-unit"
            )
        again = recognise(column.index, column.label, QUANTITIES[word][0], column.words)
        if again.quantity not in QUANTITIES[word]:  # the user knows better than the name
            return Column(column.index, column.label, QUANTITIES[word][0], again.unit)
        return dataclasses.replace(again, absolute=again.absolute or column.absolute)

    def with_quantity(self, *quantities: str) -> list[Column]:
        """Return the columns of these quantities with plain names, or else with loose ones."""
        found = [column for column in self._free if column.quantity in quantities]
        return [column for column in found if not column.loose] or found

    def _candidates(self, word: str, *quantities: str) -> list[Column]:
        """Return the columns that could be an input. A loose name needs a unit too."""
        found = [] if self._is_off(word) else self.with_quantity(*(quantities or QUANTITIES[word]))
        return [
            c
            for c in found
            if not c.loose or c.unit or self._given(word, "unit") or word == "temperature"
        ]

    def _pick(self, found: list[Column], word: str | None = None) -> Column | None:
        """Pick the primary or secondary sensor's column. With `word`, two alike are an error."""
        sensors = sorted({column.sensor for column in found})
        if not sensors:
            return None
        if (
            self._options.secondary
            and len(sensors) == 1
            and word in ("conductivity", "temperature")
        ):
            raise UserError(
                f"--secondary: there is only one {word} sensor, or the names do not say which "
                f"is second: give {flag(word)}"
            )
        wanted = sensors[1] if self._options.secondary and len(sensors) > 1 else sensors[0]
        alike = [column for column in found if column.sensor == wanted]
        alike = [column for column in alike if self._sample.has(column)] or alike
        if word and len(alike) > 1 and not self._table.first_wins:
            *others, last = map(shown, alike)
            raise UserError(
                f"{', '.join(others)} and {last} are {'both' if len(others) == 1 else 'all'} "
                f"{word}: give {flag(word)} with the name or the position of one"
            )
        return alike[0]

    def _input(self, word: str, found: list[Column]) -> Column | None:
        if not (column := self._named[word] or self._pick(found, word)):
            return None
        quantity = QUANTITIES[word][0]
        known = ", ".join(dict.fromkeys(UNITS[quantity].values()))
        if (given := self._given(word, "unit")) is not None:
            if not (unit := unit_of(quantity, given)):
                raise UserError(f"{flag(word, 'unit')} {given}: not one of {known}")
            named = recognise(0, f"{quantity} ({given})")
            absolute = column.absolute if named.absolute is None else named.absolute
            ipts68 = column.ipts68 or named.ipts68
            return dataclasses.replace(column, unit=unit, absolute=absolute, ipts68=ipts68)
        if not column.unit:
            instead = word == "oxygen" or (word == "conductivity" and self.salinity())
            remedy = f"{flag(word, 'unit')} ({known})"
            if instead:
                remedy += f", or {flag(word)} none"
            raise UserError(f"{column.label!r} has no known unit: give {remedy}")
        return column

    def _absent(self, word: str, otherwise: str = "") -> UserError:
        return UserError(
            f"no {word} column among {self._listing()}: give its name or position with "
            f"{flag(word)}{otherwise}"
        )

    def _temperature(self) -> Column:
        if not (column := self._input("temperature", self._candidates("temperature"))):
            raise self._absent("temperature")
        return dataclasses.replace(column, ipts68=column.ipts68 or self._options.ipts68)

    def salinity(self) -> Column | None:
        """Return the file's salinity column, if it has one."""
        found = [] if self._is_off("salinity") else self.with_quantity("salinity")
        return self._named["salinity"] or self._pick(found)

    def _salinity_source(self) -> Column | float:
        options, named = self._options, self._named["conductivity"]
        if options.salinity is not None:
            return float(options.salinity)
        in_situ, specific = (
            self._candidates("conductivity", r) for r in QUANTITIES["conductivity"]
        )
        found = specific or in_situ if options.specific else in_situ or specific
        salinity = self.salinity()
        is_usable = found and (in_situ or options.specific is not None)
        is_empty = found and salinity and self._sample.has(salinity) > self._sample.has(found[0])
        if salinity and not named and (not is_usable or is_empty):
            return salinity
        if not (column := self._input("conductivity", found)):
            raise self._absent("conductivity", ", or --salinity-column, or a fixed --salinity")
        if options.specific is None:
            return column
        return dataclasses.replace(
            column, quantity="specific" if options.specific else "conductivity"
        )

    def _pressure(self) -> Column | float:
        options = self._options
        if options.pressure is not None:
            return float(options.pressure)
        found = self._candidates("pressure")
        column = self._input("pressure", [c for c in found if c.absolute is False] or found)
        if not column:
            depths = [c for c in self._free if re.match(r"(?i)dep(th)?\b.*\bm(et\w+)?\b", c.label)]
            rough = [
                f", or take metres for dbar with --pressure-column {c.index + 1} "
                "--pressure-unit dbar"
                for c in depths[:1]
            ]
            raise self._absent("pressure", ", or a fixed --pressure DBAR" + "".join(rough))
        if options.pressure_is:
            return dataclasses.replace(column, absolute=options.pressure_is == "absolute")
        if column.absolute is None and column.unit != "dbar":
            raise UserError(
                f"{column.label!r} may or may not include the atmosphere: give --pressure-is sea "
                "or --pressure-is absolute, or if it is a barometer, a fixed --pressure DBAR"
            )
        return column

    def _oxygen(self) -> Column | None:
        found = self._candidates("oxygen", "oxygen") + self._candidates("oxygen", "saturation")
        given = self._given("oxygen", "unit")
        for unit in (unit_of("oxygen", given),) if given else _OXYGEN_ORDER:
            best = [column for column in found if column.unit == unit]
            if any(map(self._sample.has, best)):
                return self._input("oxygen", best)
        in_unit = [] if given else [c for c in found if c.unit]
        return self._input(
            "oxygen", in_unit[:1] or [c for c in found if c.quantity == "oxygen"] or found
        )

    def inputs(self) -> InputColumns:
        """Choose every input."""
        options = self._options
        air = self._input("air_pressure", [])
        if air and options.air_hpa is not None:
            raise UserError("give --air-pressure-column or a fixed air pressure, not both")
        temperature, salinity_source = (
            self._temperature(),
            self._salinity_source(),
        )
        per_c = (
            options.specific
            if isinstance(salinity_source, Column) and salinity_source.quantity == "specific"
            else None
        )
        air_hpa = air or options.air_or_standard_hpa
        return InputColumns(
            salinity_source, temperature, self._pressure(), air_hpa, self._oxygen(), per_c
        )

    def saturation(self) -> Column | None:
        """Return the file's saturation column, if it has one."""
        found = [] if self._is_off("saturation") else self.with_quantity("saturation")
        return self._named["saturation"] or self._pick([c for c in found if c.unit] or found)

    def comparisons(self, inputs: InputColumns) -> dict[str, Column]:
        """Return the file's own column for each of ctdo's results that it has."""
        found = {"salinity": self.salinity()}
        if density := self._named["density"]:
            found[str(density.quantity)] = density
        elif not self._is_off("density"):
            found |= {
                quantity: self._pick(self.with_quantity(quantity))
                for quantity in QUANTITIES["density"][::-1]
            }
        if inputs.oxygen:
            per_kg = [
                column for column in self.with_quantity("oxygen") if column.unit == "umol/kg"
            ]
            found |= {"o2_sat_pct": self.saturation(), "o2_umol_kg": self._pick(per_kg)}
        used = {part.index for part in inputs.parts if isinstance(part, Column)}
        return {name: c for name, c in found.items() if c and c.index not in used}

    def time(self) -> tuple[Column | None, list[Column]]:
        """Return the time column that the user named, and those that could hold the time."""
        return self._named["time"], [] if self._is_off("time") else self._table.columns
