"""Changing a board: what is copied to it, the install, the self-test and its clock."""
