"""Fit reduced kernels, which trade range and precision for cost: `ctdo tables`."""
