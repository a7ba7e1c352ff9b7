"""Bytes to numbered lines: compression, encodings, workbooks and the packed log."""
