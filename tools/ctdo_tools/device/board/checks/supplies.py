"""Judge a stopped board's disk and battery. on_board/supplies.py is the other end."""

from typing import TYPE_CHECKING

from ctdo_tools.device.board.checks.finding import Finding
from ctdo_tools.device.config import disk_space
from ctdo_tools.device.transport.session import Session

if TYPE_CHECKING:
    from ctdo._types import Settings

_OLD_LOGS_SHARE = 0.1  # of the space. Every start leaves a log, so a few small ones are usual
_FREE_IT = "ctdo fetch --erase copies the old logs and removes them"


def disk(session: Session, settings: "Settings") -> Finding:
    """See that the log can be written, and say how long it will last."""
    if (folder := settings["log_folder"]) is None:
        return Finding("disk", "LOG_FOLDER is None, so nothing is logged", is_judged=False)
    found = session.value(f"_disk({folder!r}, _hardware['log_mount'])")
    if "failed" in found:
        step, cause = found["failed"]
        text = f"the card does not mount ({cause}). Check that it is in, its wiring and its format"
        if step == "write":
            text = f"{folder!r} cannot be written ({cause}). Is the disk full, locked or absent?"
        return Finding("disk", text, has_failed=True)
    free, count, old_bytes = found["free"], found["logs"], found["log_bytes"]
    old = f"{count} old log{'' if count == 1 else 's'} of {old_bytes / 1024:,.0f} KB"
    old = old if count else "no old logs"
    if free is None:
        use = disk_space.describe_log_space(settings, None)
        return Finding("disk", f"the card can be written, and has {old}; {use}")
    state = f"{free / 1024:,.0f} KB free, {old}"
    if disk_space.records_that_fit(settings, free) < 1:
        remedy = _FREE_IT if count else "Remove other files, or use ctdo flash --minimal"
        return Finding("disk", f"{state}; no space for the log. {remedy}", has_failed=True)
    finding = Finding("disk", f"{state}; {disk_space.describe_log_space(settings, free)}")
    if old_bytes > _OLD_LOGS_SHARE * (free + old_bytes):
        finding.questions.append(f"Are the old logs meant to stay? {_FREE_IT}.")
    return finding


def battery(session: Session, settings: "Settings") -> Finding:
    """Read EXTRAS, and hold the battery to STOP_BELOW as a start does. The sensors must be on."""
    if not settings.get("extras"):
        return Finding("battery", "not measured, as the config has no EXTRAS", is_judged=False)
    readings, problem = session.value("_battery(_settings, _hardware)")
    text = ", ".join(
        f"{name} cannot be read ({fault})" if fault else f"{name} {value}"
        for name, value, fault in readings
    )
    has_failed = bool(problem) or any(fault for _, _, fault in readings)
    if not (stop_below := settings.get("stop_below")):
        text += "; the config has no STOP_BELOW to hold it to"
    elif problem:
        cause = problem.removeprefix("stopped: ")
        text += f"; sampling will not start, as {cause}. Check the battery and its divider"
    else:
        text += f"; sampling stops when {stop_below[0]} is below {stop_below[1]:g}"
    return Finding("battery", text, has_failed, is_judged=bool(stop_below))
