"""A board's config.py on the host: running it with no hardware, and what is wrong with it."""
