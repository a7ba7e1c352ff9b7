"""Generators: `_folded` from the published coefficients, and the compiler of kernels."""
