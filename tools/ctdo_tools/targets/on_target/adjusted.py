"""The board's pipeline, with the corrections that are known only after a recovery."""

import json

from ctdo.instrument.pipeline import Pipeline
from ctdo.sensors.base import PRESSURE
from ctdo_tools.targets.on_target.replay import LogReplay

if False:  # for type checkers; the compiler drops it
    from ctdo._types import Inputs, Kernel, Water


class AdjustedPipeline(Pipeline):
    """Takes a factor on oxygen and an offset in pressure, which may change with each record.

    Both come after CALIBRATION, OPTODE and the gain, which were fitted to the raw readings.
    """

    oxygen_factor = 1.0
    pressure_offset = 0.0

    def _water(self, values: "Inputs") -> "tuple[Water, int]":
        values = list(values)
        values[PRESSURE] -= self.pressure_offset
        return super()._water(values)

    def _oxygen(self, values: "Inputs", water: "Water") -> float:
        return self.oxygen_factor * super()._oxygen(values, water)


class AdjustedReplay(LogReplay):
    """Computes a log's records, each with its own factor on oxygen and offset in pressure."""

    def __init__(self, kernel: "Kernel", settings_json: str) -> None:
        self._pipeline = self._adjusted = AdjustedPipeline(json.loads(settings_json), kernel)

    def row(self, minutes: float, ms: float, flags: float, *inputs: float) -> "tuple[float, ...]":
        """Compute one record, whose last two `inputs` are the factor and the offset."""
        self._adjusted.oxygen_factor, self._adjusted.pressure_offset = inputs[-2:]
        return super().row(minutes, ms, flags, *inputs[:-2])
