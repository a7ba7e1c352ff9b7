"""What `--plot` draws. It needs numpy and matplotlib, so it is imported only then."""
