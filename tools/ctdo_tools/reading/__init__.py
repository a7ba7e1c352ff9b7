"""Keeps `ctdo_tools.reading.packed`, which docs/records.md shows, at its released path."""
