"""A table to a recording: which column is which input, and in which unit."""
