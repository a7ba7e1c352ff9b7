"""The benchmark's programs that run under MicroPython."""
