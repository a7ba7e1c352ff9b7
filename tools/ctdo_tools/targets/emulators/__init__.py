"""MicroPython on the desktop, in QEMU and on an emulated Pico, and their builds."""
