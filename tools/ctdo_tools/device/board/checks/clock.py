"""Judge a stopped board's clock against this computer's."""

from ctdo_tools.device.board import set_clock
from ctdo_tools.device.board.checks.finding import Finding

_TOLERANCE_S = 5.0


def finding(clock: set_clock.BoardClock, has_controller: bool) -> Finding:
    """Fail a clock that is unset, distrusted or far out. For a CTD's, the sensors must be on."""
    if clock.kind == "volatile":
        text = "this board's RTC loses its time at every restart"
        if has_controller:
            return Finding("clock", text, questions=["Does the controller set the time?"])
        return Finding("clock", f"{text}. Use a DS3231", has_failed=True)
    comparison = clock.compare()
    ahead_s, text = comparison.ahead_s, comparison.text
    remedy = "Run ctdo clock --set"
    if clock.kind == "sensor":
        remedy = "Set it through ctdo terminal, and then run ctdo clock --set"
    if ahead_s is None:
        remedy = "Check its wiring" if "does not answer" in text else remedy
        return Finding("clock", f"{text}. {remedy}", has_failed=True)
    if problem := set_clock.host_clock_problem():
        return Finding("clock", text, questions=[f"Is it right? It is not judged, as {problem}."])
    if reason := clock.distrust_reason(ahead_s):
        text += f", but records will have no date, since {reason}"
    if reason or abs(ahead_s) > _TOLERANCE_S:
        return Finding("clock", f"{text}. {remedy}", has_failed=True)
    return Finding("clock", text)
