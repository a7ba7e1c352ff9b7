"""Turn a table's own QC codes into ctdo's flags."""

import math

from ctdo import flags as bits
from ctdo_tools.data.table import qc_codes
from ctdo_tools.data.table.input_columns import ColumnMapping
from ctdo_tools.data.table.model import FLAGGED_BAD, Table, TextRow
from ctdo_tools.data.table.quantities import Column

# Of ctdo's flags in a file, these cannot be found anew: DRY_CELL, and all from CTD_SUSPECT up.
_KEPT = bits.DRY_CELL | ~(bits.CTD_SUSPECT - 1)
_LIVE_TESTS = bits.SPIKE | bits.FLAT_LINE  # which may be wrong about true water
_OF_TESTS = _LIVE_TESTS | bits.CTD_SUSPECT | bits.CTD_FAIL | bits.OXYGEN_SUSPECT | bits.OXYGEN_FAIL


class FileQc:
    """The QC codes that bear on the inputs, and on the `compared` columns."""

    def __init__(self, table: Table, mapping: ColumnMapping, compared: list[Column]) -> None:
        codes, inputs = qc_codes.by_name(table.columns) | table.qc_codes, mapping.inputs
        source = inputs.salinity_source
        if isinstance(source, Column) and source.index not in codes and mapping.salinity:
            source = mapping.salinity  # salinity's codes serve for conductivity
        ctd, oxygen = (bits.CTD_FAIL, bits.CTD_SUSPECT), (bits.OXYGEN_FAIL, bits.OXYGEN_SUSPECT)
        parts = [
            (source, ctd),
            (inputs.temperature, ctd),
            (inputs.pressure, ctd),
            (inputs.oxygen, oxygen),
        ]
        flags = {part.index: pair for part, pair in parts if isinstance(part, Column)}
        flags[qc_codes.WHOLE_ROW] = (bits.CTD_FAIL, 0)
        self._on_inputs = [(codes[at], *pair) for at, pair in flags.items() if at in codes]
        self._on_compared = {
            at: codes[c.index] for at, c in enumerate(compared) if c.index in codes
        }
        self._flags_column = table.flags_column
        self.columns = [
            table.columns[at] for at in sorted({each.column for each, _, _ in self._on_inputs})
        ]

    def flags(self, row: TextRow) -> tuple[int, int]:
        """Return the flags that a row's codes give it, and any from the board's live tests."""
        flags = bits.CTD_FAIL if row.problem == FLAGGED_BAD else 0
        for codes, if_bad, if_suspect in self._on_inputs:
            if (code := codes.code(row.cells)) in codes.bad:
                flags |= if_bad
            elif code in codes.suspect:
                flags |= if_suspect
        if self._flags_column is None or not row.cells[self._flags_column].isdecimal():
            return flags, 0
        kept = int(row.cells[self._flags_column]) & _KEPT
        tested = kept & _OF_TESTS if kept & _LIVE_TESTS else 0
        return flags | kept & ~tested, tested

    def drop_flagged(self, row: TextRow, file_values: list[float]) -> None:
        """Replace each compared value that is bad or suspect by NaN."""
        for at, codes in self._on_compared.items():
            if codes.code(row.cells) in codes.bad | codes.suspect:
                file_values[at] = math.nan
