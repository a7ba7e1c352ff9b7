"""The host's helpers that run on a target. They are MicroPython, and never flashed."""
