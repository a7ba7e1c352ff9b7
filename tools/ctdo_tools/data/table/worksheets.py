"""Which sheet of a workbook holds the data."""

import re

from ctdo_tools.data.table.cells import NUMBER, Cells
from ctdo_tools.data.table.quantities import MEASURED, recognise

_BESIDE_TEMPERATURE = {*MEASURED, "salinity"} - {"temperature"}


def rank(rows: list[Cells]) -> int:
    """Rank a sheet by its first rows.

    It gets 3 for numbers under a CTD's names, 2 for other numbers, 1 for text, and 0 for nothing.
    """
    is_named, numeric_rows = False, 0
    for cells in rows:
        cells = [cell for cell in cells if cell]
        if len(cells) == 1:
            cells = re.split("[,;\t|]" if re.search("[,;\t|]", cells[0]) else " +", cells[0])
        if sum(bool(NUMBER.fullmatch(cell.strip())) for cell in cells) >= 2:
            if is_named:
                return 3
            numeric_rows += 1
        elif not is_named:
            quantities = {recognise(0, cell).quantity for cell in cells}
            is_named = "temperature" in quantities and bool(quantities & _BESIDE_TEMPERATURE)
    return 2 if numeric_rows > 1 else int(any(map(any, rows)))
