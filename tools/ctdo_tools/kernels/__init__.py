"""Making and checking kernels: fitting reduced ones, compiling them, and verifying them."""
