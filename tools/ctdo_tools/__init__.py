"""The host side of ctdo. Its interface is the `ctdo` command; the modules here are internal."""
