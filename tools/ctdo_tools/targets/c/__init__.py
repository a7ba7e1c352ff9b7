"""A generated header, compiled and run: on this computer, and on bare emulated cores."""
