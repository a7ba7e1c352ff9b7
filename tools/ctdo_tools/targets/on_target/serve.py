"""Desktop MicroPython's side of a target: run each program that arrives on standard input."""

import sys

_scope: "dict[str, object]" = {}
while True:
    _length = sys.stdin.readline()
    if not _length:
        break
    try:
        exec(sys.stdin.read(int(_length)), _scope)
        print("\x04")
    except Exception as _error:
        print("\x04")
        sys.print_exception(_error)
    print("\x04")
