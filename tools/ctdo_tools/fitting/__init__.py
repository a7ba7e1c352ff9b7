"""Polynomial regression: `ctdo fit`, and the pieces that `ctdo tables` shares with it."""
