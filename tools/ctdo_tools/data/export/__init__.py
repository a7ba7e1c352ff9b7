"""`ctdo export`: a finished data set from logs, or from anything that replay reads."""

YEARS = range(1900, 2200)  # any other is a slip, and xarray could not decode most of them
