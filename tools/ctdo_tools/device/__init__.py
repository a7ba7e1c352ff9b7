"""A board on a cable: its config, the serial link, installing on it, and its live view."""
