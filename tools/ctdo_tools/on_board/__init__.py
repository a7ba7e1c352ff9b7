"""Host-tool code that runs under MicroPython: never flashed, and limited as the firmware is."""
