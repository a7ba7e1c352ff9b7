"""One module for each `ctdo` command. Only this package sees the command line."""
