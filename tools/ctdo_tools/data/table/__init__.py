"""Lines to a table of named columns with units."""
