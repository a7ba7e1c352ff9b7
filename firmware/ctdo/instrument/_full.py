"""The line that ends a log on a full disk. This is imported only then.

Compiled, it must stay within 512 bytes, or it takes a block of 4 KB from a Pico's log.
"""

from ctdo.instrument import record

if False:  # for type checkers; the compiler drops it
    from ctdo.instrument._packed import Packer


def end_log(path: str, time_ms: int, problem: str, packer: "Packer | None") -> None:
    """Add a status to a closed log. If the disk has no room for it, it replaces the log's tail."""
    line = record.status(time_ms, "log", record.counts(errors=1), problem)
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
