"""Recompute a recording, compare it with the file's values, and explain any difference."""
