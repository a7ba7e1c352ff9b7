"""A generated C header, compiled and run on this computer."""
