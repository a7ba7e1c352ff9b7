"""The kernel compiler: from the firmware's Python to C, Arm FPU code or RP2040 code."""
