"""Argo's profile files, where each profile's data mode says which variables to believe."""

import numpy as np

from ctdo_tools.common.errors import UserError
from ctdo_tools.data.readers.netcdf.variables import Places, StoredVariable
from ctdo_tools.data.table.column_names import aliases

INPUTS = {name.upper(): words for name, words in aliases("argo").items()}
_OF_A_PROFILE = ("PLATFORM_NUMBER", "CYCLE_NUMBER", "DIRECTION", "JULD", "LATITUDE", "LONGITUDE")


def matches(variables: dict[str, StoredVariable]) -> bool:
    """Return whether these are the variables of an Argo profile file."""
    return "PRES" in variables and variables["PRES"].axes == ["N_PROF", "N_LEVELS"]


def _strings(variable: StoredVariable) -> list[list[str]]:
    """Decode a text variable into a list of strings for each profile."""
    return [
        [np.asarray(each).tobytes().decode("latin-1").strip("\0 ") for each in profile]
        if profile.dtype.kind == "S"
        else [each.strip() for each in profile]
        for profile in variable.stored[:]
    ]


class ArgoProfiles:
    """An Argo file. `variables` are those worth a column, less each parameter's _ADJUSTED."""

    def __init__(self, name: str, variables: dict[str, StoredVariable]) -> None:
        if "TEMP" not in variables:
            raise UserError(
                f"{name} has no TEMP or PSAL, as in Argo's B files: replay the synthetic profile "
                "of the same cycle (SR*.nc or SD*.nc), or the float's *_Sprof.nc"
            )
        self._all = variables
        self._adjusted = {
            each.removesuffix("_ADJUSTED"): np.isin(
                self._modes(each.removesuffix("_ADJUSTED")), ["A", "D"]
            )
            for each in variables
            if each.endswith("_ADJUSTED") and each.removesuffix("_ADJUSTED") in variables
        }
        self.variables = {
            key: each
            for key, each in variables.items()
            if key in (*_OF_A_PROFILE, "DATA_MODE")
            or ("N_LEVELS" in each.axes and key.partition("_ADJUSTED")[0] not in self._adjusted)
            or key in self._adjusted
        }

    def _modes(self, parameter: str) -> list[str]:
        if "PARAMETER_DATA_MODE" in self._all and "STATION_PARAMETERS" in self._all:
            names = _strings(self._all["STATION_PARAMETERS"])
            modes = _strings(self._all["PARAMETER_DATA_MODE"])
            return [
                dict(zip(*profile, strict=False)).get(parameter, "")
                for profile in zip(names, modes, strict=True)
            ]
        if "DATA_MODE" in self._all:
            return [mode[:1] for mode in self._all["DATA_MODE"].stored[:].astype(str).ravel()]
        return ["R"] * self._all["PRES"].stored.shape[0]

    def twin(self, variable: StoredVariable) -> StoredVariable | None:
        """Return the _ADJUSTED counterpart of a parameter or of its QC codes, if there is one."""
        parameter = variable.name.removesuffix("_QC")
        if parameter not in self._adjusted:
            return None
        return self._all.get(variable.name.replace(parameter, f"{parameter}_ADJUSTED", 1))

    def cells(self, variable: StoredVariable, places: Places) -> list[str]:
        """Return a variable's cells, taking its adjusted values where the data mode says so."""
        if not (twin := self.twin(variable)):
            return variable.cells(places)
        twin.slack, twin.gain = variable.slack, variable.gain
        adjusted = self._adjusted[variable.name.removesuffix("_QC")][places.get("N_PROF", [0])]
        if adjusted.all() or not adjusted.any():
            return (twin if adjusted[0] else variable).cells(places)
        # An adjusted value that is missing was judged beyond repair: the raw one is no fallback.
        return [*map(str, np.where(adjusted, twin.cells(places), variable.cells(places)))]

    def description(self) -> list[str]:
        """Say which inputs are adjusted."""
        lines = []
        for name in (name for name in INPUTS if name in self._all):
            adjusted = self._adjusted.get(name, np.zeros(0))
            if adjusted.any():
                share = f"{adjusted.sum()} of {len(adjusted)} profiles"
                lines.append(f"{name} is {name}_ADJUSTED in {share}, by the data mode")
            else:
                lines.append(f"{name} is as measured: no data mode says that it is adjusted")
        if "CNDC" in self._all:
            lines.append(
                "CNDC may lack the corrections in PSAL: only --conductivity-column takes it"
            )
        return lines
