"""The CSV of `ctdo replay`: each row's cells as they were, and then its results."""

import csv
import functools
from typing import TextIO

from ctdo import quality
from ctdo_tools.common.output import as_text
from ctdo_tools.data.analysis.recompute import Result
from ctdo_tools.data.recording import RESULT_COLUMNS, Recording, Row


def _header(recording: Recording) -> list[str]:
    """Name every column, with no name twice."""

    def prefixed(prefix: str, labels: list[str]) -> list[str]:
        return [prefix + label if label.lower() in RESULT_COLUMNS else label for label in labels]

    names: list[str] = []
    for base in (
        *prefixed("file_", recording.columns),
        *RESULT_COLUMNS,
        *prefixed("extra_", recording.added),
    ):
        name, repeats = base, 1
        while name and name in names:
            repeats += 1
            name = f"{base}_{repeats}"
        names.append(name)
    return as_text(names)


@functools.lru_cache(maxsize=1024)
def _reasons(flags: int) -> str:
    return " ".join(quality.reasons(flags))


class ReplayCsv:
    """Writes the rows. The header waits for the first, so that a refused file writes nothing."""

    def __init__(self, output: TextIO, recording: Recording) -> None:
        self._writer, self._header = csv.writer(output, lineterminator="\n"), _header(recording)

    def write(self, row: Row, result: Result) -> None:
        """Write one row, with an empty cell for each NaN."""
        if self._header:
            self._writer.writerow(self._header)
            self._header = []
        r, flags = result, int(result.flags)
        numbers = f"{r.salinity:.6f},{r.sigma_t:.6f},{r.o2_sat_pct:.4f},{r.o2_umol_kg:.4f}"
        results = *numbers.replace("nan", "").split(","), flags, _reasons(flags)
        added = as_text(row.added) if row.added else ()
        self._writer.writerow([*as_text(row.cells), *results, *added])
