"""Sensor calibration from bath data and from Winkler bottles."""
