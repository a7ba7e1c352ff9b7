"""Choose a table's columns for each input and comparison, and turn its rows into numbers."""

import argparse
import dataclasses
import math
from collections.abc import Iterable, Iterator

from ctdo import units
from ctdo_tools.common import options
from ctdo_tools.common.errors import UserError
from ctdo_tools.reading.columns import UNITS, Column, recognise, scale_of, unit_of
from ctdo_tools.reading.numbers import Numbers
from ctdo_tools.replay.sheet import REJECTED, Sheet
from ctdo_tools.replay.source import Row, Source, cast_program, time_of

INPUTS = ("conductivity", "temperature", "pressure", "oxygen")
_OXYGEN_ORDER = ("umol/L", "mL/L", "mg/L", "ug-at/L", "umol/kg", "mL/kg", "mg/kg", "hPa", "%")
_DENSITIES = ("sigma_theta", "density", "density_anomaly")
_ALSO = (("oxygen", "saturation"), ("conductivity", "specific"))
Records = Iterable[tuple[int, list[str], str]]


class Layout:
    def __init__(
        self, columns: list[Column], arguments: argparse.Namespace, first_wins: bool = False
    ) -> None:
        """`first_wins` settles two columns of a kind by their order, as in a .cnv."""
        self._columns, self._arguments, self._first_wins = columns, arguments, first_wins
        self._air_hpa = options.air_hpa(arguments)
        self._took: list[str] = []
        temperature = self._input("temperature")
        if not temperature:
            raise self._absent("temperature")
        self._temperature = dataclasses.replace(
            temperature, ipts68=temperature.ipts68 or arguments.ipts68
        )
        self._salt = self._conductivity_or_salinity()
        self._pressure = self._sea_pressure()
        self._oxygen = self._oxygen_input()
        unit = self._oxygen and self._oxygen.unit
        if arguments.optode_salinity is not None and unit in (None, "%", "hPa"):
            raise UserError("--optode-salinity applies only to an oxygen concentration column")
        self._compared = self._comparisons()
        for column in (self._salt, self._temperature, self._pressure, self._oxygen):
            if column:
                self._say(column)
        self._took += [] if self._oxygen else ["oxygen: no column"]
        for column in columns:
            if column.role == "solubility":
                self._took.append(f"not used: {column.label!r} is a solubility")
            elif column.role == "specific" and column != self._salt:
                self._took.append(f"not used: {column.label!r} is specific conductance")

    def _say(self, column: Column) -> None:
        unit = {"C": "°C", "F": "°F"}.get(str(column.unit), column.unit or "PSS-78")
        if column.role == "temperature":
            unit += " IPTS-68, converted" if column.ipts68 else " ITS-90"
        elif column.role == "pressure":
            unit += f", less {self._air_hpa:g} hPa of air" if column.absolute else ", sea pressure"
        role = {"saturation": "oxygen", "specific": "specific conductance"}.get(str(column.role))
        self._took.append(f"{role or column.role}: {column.label!r} in {unit}")

    def _absent(self, role: str, hint: str = "") -> UserError:
        labels = ", ".join(repr(column.label[:40]) for column in self._columns[:30])
        return UserError(f"no {role} column among {labels}: {hint}name it with --{role}-column")

    def _named(self, role: str) -> Column | None:
        if (name := getattr(self._arguments, f"{role}_column")) is None:
            return None
        for column in self._columns:
            if name.lower() in (column.label.lower(), column.label.lower().split(" (")[0]):
                if column.role == role or (role, column.role) in _ALSO:
                    return column
                if column.role == "solubility":
                    raise UserError(f"{column.label!r} is a solubility, not a measurement")
                return recognise(column.index, column.label, role)
        raise UserError(f"--{role}-column: there is no column {name!r}")

    def _pick(self, found: list[Column], role: str | None = None) -> Column | None:
        """The primary or secondary sensor's. `role` makes two that are alike an error."""
        sensors = sorted({column.sensor for column in found})
        if not sensors:
            return None
        if self._arguments.secondary and len(sensors) == 1 and role in INPUTS[:2]:
            raise UserError(f"--secondary: there is only one {role} sensor")
        wanted = sensors[min(self._arguments.secondary, len(sensors) - 1)]
        alike = [column for column in found if column.sensor == wanted]
        if role and len(alike) > 1 and not self._first_wins:
            first, second = (column.label for column in alike[:2])
            raise UserError(f"{first!r} and {second!r} are both {role}: give --{role}-column")
        return alike[0]

    def _with_role(self, *roles: str) -> list[Column]:
        return [column for column in self._columns if column.role in roles]

    def _input(self, role: str, found: list[Column] | None = None) -> Column | None:
        found = self._with_role(role) if found is None else found
        if not (column := self._named(role) or self._pick(found, role)):
            return None
        known = ", ".join(dict.fromkeys(UNITS[role].values()))
        if (given := getattr(self._arguments, f"{role}_unit")) is not None:
            if not (unit := unit_of(role, given)):
                raise UserError(f"--{role}-unit {given}: not one of {known}")
            named = recognise(0, f"{role} ({given})")
            absolute = column.absolute if named.absolute is None else named.absolute
            return dataclasses.replace(column, unit=unit, absolute=absolute)
        if not column.unit:
            remedy = f"--{role}-unit ({known})" + ", or --oxygen-column none" * (role == "oxygen")
            raise UserError(f"{column.label!r} has no known unit: give {remedy}")
        return column

    def _conductivity_or_salinity(self) -> Column | None:
        arguments = self._arguments
        if arguments.salinity is not None:
            self._took.append(f"salinity: fixed at {arguments.salinity:g}")
            return None
        in_situ, specific = self._with_role("conductivity"), self._with_role("specific")
        found = in_situ or specific if arguments.specific is None else specific or in_situ
        salinity = self._pick(self._with_role("salinity"))
        only_specific = found and found[0].role == "specific" and arguments.specific is None
        if salinity and (only_specific or not found) and not arguments.conductivity_column:
            return salinity
        column = self._input("conductivity", found)
        if not column:
            raise self._absent("conductivity", "give a fixed --salinity, or ")
        if column.role == "specific" and arguments.specific is None:
            raise UserError(
                f"{column.label!r} is specific conductance, referred to 25 °C: give --specific "
                "with the instrument's coefficient (Sea-Bird 0.020, RBR and YSI 0.0191)"
            )
        return (
            column if arguments.specific is None else dataclasses.replace(column, role="specific")
        )

    def _sea_pressure(self) -> Column | None:
        arguments = self._arguments
        if arguments.pressure is not None:
            self._took.append(f"pressure: fixed at {arguments.pressure:g} dbar")
            return None
        found = self._with_role("pressure")
        column = self._input("pressure", [c for c in found if c.absolute is False] or found)
        if not column:
            raise self._absent("pressure", "give a fixed one with --pressure DBAR, or ")
        if arguments.pressure_is:
            return dataclasses.replace(column, absolute=arguments.pressure_is == "absolute")
        if column.absolute is None and column.unit != "dbar":
            raise UserError(
                f"{column.label!r} may or may not include the atmosphere: "
                "give --pressure-is sea or --pressure-is absolute"
            )
        return column

    def _oxygen_input(self) -> Column | None:
        if (self._arguments.oxygen_column or "").lower() == "none":
            return None
        found = self._with_role("oxygen", "saturation")
        for unit in _OXYGEN_ORDER if not self._arguments.oxygen_unit else ():
            if best := [column for column in found if column.unit == unit]:
                found = best
                break
        else:
            found = self._with_role("oxygen") or found
        return self._input("oxygen", found)

    def _comparisons(self) -> dict[str, Column]:
        found = {role: self._with_role(role) for role in ("salinity", "sigma_t", *_DENSITIES)}
        if self._oxygen:
            found["o2_sat_pct"] = [c for c in self._with_role("saturation") if c.unit == "%"]
            found["o2_umol_kg"] = [c for c in self._with_role("oxygen") if c.unit == "umol/kg"]
        inputs = {column.index for column in (self._salt, self._oxygen) if column}
        picked = {name: self._pick(columns) for name, columns in found.items()}
        return {name: c for name, c in picked.items() if c and c.index not in inputs}

    def used(self) -> list[int]:
        inputs = (self._salt, self._temperature, self._pressure, self._oxygen)
        return [column.index for column in (*inputs, *self._compared.values()) if column]

    def source(self, kind: str, records: Records, numbers: Numbers, traits: set[str]) -> Source:
        time = next(iter(self._with_role("time")), None)
        return Source(
            kind,
            [column.label for column in self._columns],
            self._rows(records, numbers),
            {name: column.label for name, column in self._compared.items()},
            self._took,
            traits | ({"ipts68"} if self._temperature.ipts68 else set()) | self._salt_trait(),
            (time.label, lambda cells: time_of(cells[time.index])) if time else None,
        )

    def _salt_trait(self) -> set[str]:
        return {"from salinity"} if not self._salt or self._salt.role == "salinity" else set()

    def _rows(self, records: Records, numbers: Numbers) -> Iterator[Row]:
        arguments, salt, pressure, oxygen = (
            self._arguments,
            self._salt,
            self._pressure,
            self._oxygen,
        )
        setting = arguments.optode_salinity
        program = cast_program(
            bool(self._salt_trait()),
            self._air_hpa,
            oxygen_unit=oxygen and oxygen.unit,
            applied=None if setting is None else {"salinity_setting": setting},
            densities=any(name in self._compared for name in _DENSITIES),
        )
        c_gain = scale_of(salt)[0] if salt and salt.role != "salinity" else 1.0
        t_gain, t_offset = scale_of(self._temperature)
        p_gain = scale_of(pressure)[0] if pressure else 1.0
        p_offset = (
            units.sea_pressure_dbar(0, self._air_hpa) if pressure and pressure.absolute else 0
        )
        specific = arguments.specific if salt and salt.role == "specific" else None
        columns = (salt, self._temperature, pressure, oxygen, *self._compared.values())
        places = [(at, column) for at, column in enumerate(columns) if column]
        fixed = [arguments.salinity, 0.0, arguments.pressure] + [math.nan] * (len(columns) - 3)
        for line, cells, problem in records:
            values = fixed.copy()
            whole = problem in ("", REJECTED)
            for at, column in places:
                try:
                    values[at] = value = numbers.read(cells[column.index]) if whole else math.nan
                    if value != value and whole:
                        cells[column.index] = ""
                except ValueError:
                    values[at] = math.nan
                    problem = problem or (f"not a number in {column.label!r}" if at < 4 else "")
            if numbers.comma:
                cells = [numbers.with_point(cell) for cell in cells]
            c, t, p, o2, *theirs = values
            c, t = c * c_gain, t * t_gain + t_offset
            if specific is not None:
                c = units.in_situ_conductivity(c, t, specific)
            inputs = (c, t, p * p_gain + p_offset, o2, math.nan)
            yield Row(line, cells, inputs, tuple(theirs), problem, problem == REJECTED, program)
            program = ""


def read(sheet: Sheet, arguments: argparse.Namespace) -> Source:
    layout = Layout(sheet.columns, arguments, sheet.first_wins)
    source = layout.source(sheet.kind, sheet.records, sheet.numbers(layout.used()), sheet.traits)
    source.took, source.remarks = sheet.took + source.took, sheet.remarks
    return source
