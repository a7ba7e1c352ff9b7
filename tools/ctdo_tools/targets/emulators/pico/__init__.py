"""MicroPython's own firmware, unpatched, on an emulated Pico or Pico 2."""
