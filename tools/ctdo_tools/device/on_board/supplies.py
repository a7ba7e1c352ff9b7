"""The disk's and the battery's side of `ctdo check`. The host runs this text."""

import os

if False:  # for type checkers; the compiler drops it
    from typing import Any

_TRIAL = bytes(range(256)) * 4  # too large for littlefs to keep in the folder's own block


def _try_writing(folder: str) -> None:
    """Write a file where the log will be, read it back, and remove it."""
    path = folder + "/ctdo.check"
    try:
        os.mkdir(folder)
    except OSError:
        pass  # it is there already, or the write says what is wrong
    try:
        with open(path, "wb") as file:
            file.write(_TRIAL)
        with open(path, "rb") as written:
            if written.read() != _TRIAL:
                raise OSError("a file reads back wrong")
    finally:
        try:
            os.remove(path)
        except OSError:
            pass  # it was never made


def _disk(folder: str, mount: "Any") -> "dict[str, Any]":
    """Return the bytes free and the logs in the log's folder, or the step that failed and why."""
    folder = folder.rstrip("/") or "."
    found: "dict[str, Any]" = {"logs": 0, "log_bytes": 0, "free": None}
    step = "mount"
    try:
        if mount:
            mount()
        step = "write"
        _try_writing(folder)
        for entry in os.ilistdir(folder):
            if entry[0][-4:] in (".log", ".pak"):
                found["logs"] += 1
                size = entry[3] if len(entry) > 3 else os.stat(folder + "/" + entry[0])[6]
                found["log_bytes"] += size
        # Counting a card's free space can outlast the watchdog.
        if not mount and not (folder + "/").startswith("/sd/"):
            block_bytes, _, _, _, free_blocks = os.statvfs(folder)[:5]
            found["free"] = block_bytes * free_blocks
    except Exception as error:  # `mount` is the user's function
        found["failed"] = step, str(error) or repr(error)
    return found


def _battery(settings: "Any", hardware: "Any") -> "tuple[list[tuple[str, str, str]], str]":
    """Return each of EXTRAS as (name, value, fault), and why STOP_BELOW would forbid a start."""
    from ctdo.instrument._extras import Battery, Extras

    faults: "list[Exception]" = []
    extras, readings = Extras(settings, hardware, faults.append), []
    for name in settings["extras"]:
        faults.clear()
        value = extras.read(name)
        fault = repr(faults[0]) if faults else "" if value == value else "it gives no number"
        readings.append((name, ("%%.%df" % hardware["extras"][name][1]) % value, fault))
    if not settings["stop_below"]:
        return readings, ""
    battery = Battery(settings["stop_below"], extras, None)
    battery.allows_start()
    return readings, battery.problem
