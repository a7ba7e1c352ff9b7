"""The full-screen view of `ctdo monitor --live` and `ctdo demo`."""
