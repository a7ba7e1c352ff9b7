"""The quality tests that see a whole record: `combine` runs the others."""
