"""Scripts that commands send to a board as text. They are MicroPython, and never flashed."""
