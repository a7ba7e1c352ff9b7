"""The line that ends a log on a full disk. This is imported only then.

Within 512 bytes compiled, littlefs keeps it in its folder's listing, and it takes no space from a
Pico's log. In instrument/, whose listing is full, it would take 8 KB.
"""

if False:  # for type checkers; the compiler drops it
    from typing import Any


def append(path: str, line: bytes, packer: "Any") -> None:
    """Add a line to a closed log. If the disk has no room for it, it replaces the log's tail."""
    if packer:  # whose state may be ahead of the file
        packer.restore([2, 1 << 16, 0])  # a full block, after which no header is due
        line = packer.pack([line])
    for overwrite in (False, True):
        try:
            with open(path, "r+b") as file:
                file.seek(-1, 2)
                ends_mid_line = not packer and (overwrite or file.read(1) != b"\n")
                data = b"\r\n" + line if ends_mid_line else line
                file.seek(-len(data) if overwrite else 0, 2)
                if file.write(data) == len(data):
                    return
        except OSError:
            pass
