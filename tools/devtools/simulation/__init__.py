"""Simulated parts that only the tests and the benchmark use. This is MicroPython too."""
