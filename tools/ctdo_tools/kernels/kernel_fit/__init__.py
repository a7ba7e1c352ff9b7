"""`ctdo tables`: kernels that trade range and precision for cost, and the FPU kernel."""
