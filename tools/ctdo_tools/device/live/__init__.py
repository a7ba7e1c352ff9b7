"""The two views of `ctdo monitor` and `ctdo demo`: plain lines, and the full screen."""
