"""What the Makefile runs: set-up, generators and the benchmark. It is not in the wheel."""
