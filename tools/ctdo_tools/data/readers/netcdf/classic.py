"""Check that a classic netCDF file is whole. The library reads zeros past the end of a cut one."""

import math
from typing import Any

import numpy as np


def _padded(size: int) -> int:
    return size + -size % 4


def least_size(dataset: Any) -> int:
    """Return the bytes that the format needs for this header and data, or 0 for netCDF-4."""
    if not dataset.data_model.startswith("NETCDF3"):
        return 0
    count = 8 if dataset.data_model == "NETCDF3_64BIT_DATA" else 4
    offset = 4 if dataset.data_model == "NETCDF3_CLASSIC" else 8

    def counted(value: Any) -> int:
        return count + _padded(
            len(value) if isinstance(value, str | bytes) else np.asarray(value).nbytes
        )

    def attributes(owner: Any) -> int:
        sizes = (counted(name) + 4 + counted(owner.getncattr(name)) for name in owner.ncattrs())
        return 4 + count + sum(sizes)

    size = 4 + count + 2 * (4 + count) + attributes(dataset)
    size += sum(counted(name) + count for name in dataset.dimensions)
    in_a_record, records = [], 0
    for name, variable in dataset.variables.items():
        size += counted(name) + count * (variable.ndim + 2) + attributes(variable) + 4 + offset
        if variable.ndim and variable.get_dims()[0].isunlimited():
            in_a_record.append(math.prod(variable.shape[1:]) * variable.dtype.itemsize)
            records = variable.shape[0]
        else:
            size += _padded(math.prod(variable.shape) * variable.dtype.itemsize)
    # A lone record variable is not padded.
    return size + records * sum(map(_padded, in_a_record) if in_a_record[1:] else in_a_record)
