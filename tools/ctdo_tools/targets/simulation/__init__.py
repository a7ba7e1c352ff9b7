"""Simulated time, serial lines, sensors and water. This is MicroPython too."""
