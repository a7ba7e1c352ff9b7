"""Where the firmware's source can run: CPython, C, emulators and real boards."""
