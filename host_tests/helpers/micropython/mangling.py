"""What a bad line may do to a sensor's bytes."""

import random

TOKENS = (
    b"nan",
    b"inf",
    b"1e999",
    b"-",
    b".",
    b",",
    b"\t",
    b"\r",
    b"\n",
    b"\xff",
    b"\x00",
    b"\x11",
)
TOKENS += (b"S>", b"*", b":", b"_", b" ", b"9" * 60, b"e-99999999999", b"4831\t1\t", b"0" * 500)


def mangled(line):
    for _ in range(random.randrange(1, 5)):
        at, kind = random.randrange(len(line) + 1), random.randrange(4)
        extra = (b"", random.choice(TOKENS), bytes([random.getrandbits(8)]), line)[kind]
        line = line[:at] + extra + line[at + random.randrange(8) :]
    return line
