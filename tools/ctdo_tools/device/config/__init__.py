"""A board's config.py on the host: checking it with no hardware, and what it will use up."""
