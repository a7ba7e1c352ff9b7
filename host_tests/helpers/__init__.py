"""All that tests share. Those in micropython/ also run on MicroPython, so are imported by name."""
