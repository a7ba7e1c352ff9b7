"""MicroPython's `const`, in a form that CPython can also import.

MicroPython compiles `_NAME = const(1)` into the code that uses it, so the name takes no heap. The
modules that a pyboard loads use it, since that board has little to spare.
"""

const = int
