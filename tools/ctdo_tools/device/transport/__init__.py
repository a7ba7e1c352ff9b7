"""Talking to a real board over its serial port, and compiling for it."""
