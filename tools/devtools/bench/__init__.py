"""`make bench`: instructions and heap on the emulated boards. docs/kernels.md has the method."""
