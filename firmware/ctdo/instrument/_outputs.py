"""Where the instrument's lines go: the live output, and the log if there is one."""

from ctdo.instrument import _port, record

if False:  # for type checkers; the compiler drops it
    from collections.abc import Callable

    from ctdo._types import Hardware, OnFault, Settings
    from ctdo.instrument._packed import Packer
    from ctdo.instrument.log import Log


class Outputs:
    """Sends lines live and to the log, and chooses the moment to write the log.

    No fault of an output stops the instrument: it goes to `on_fault`, or to `log.problem`.
    """

    def __init__(self, settings: "Settings", hardware: "Hardware", on_fault: "OnFault") -> None:
        self._settings, self._mount = settings, hardware["log_mount"]
        self._sensors, self._on_fault = hardware["sensors"], on_fault
        self._is_console = hardware["output"] is None
        self._live = _port.console() if hardware["output"] is None else hardware["output"]
        self.log: "Log | None" = None
        self._log_problem = ""  # as last shown

    def open(
        self,
        header: bytes,
        packer: "Packer | None" = None,
        path: str = "",
        time_sentence: "Callable[[int], bytes] | None" = None,
    ) -> None:
        """Open a log, if the config has a LOG_FOLDER. The arguments are those of `Log`."""
        folder = self._settings["log_folder"]
        if folder is not None:
            from ctdo.instrument.log import Log

            sync_ms = 1000 * self._settings["log_sync_s"]
            interval_ms = self._settings["interval_ms"]
            self.log = Log(
                folder, header, sync_ms, interval_ms, self._mount, packer, path, time_sentence
            )

    def send(self, line: bytes) -> None:
        """Send a line live, and do not log it."""
        try:
            # The console is not held to this: it takes nothing while nobody reads it.
            if self._live.write(line) != len(line) and not self._is_console:
                raise OSError("OUTPUT took only part of a line: raise its baud rate or txbuf")
        except OSError as error:
            self._on_fault(error)

    def log_and_send(self, line: bytes, time_ms: int) -> None:
        """Log a line, and send it live."""
        if self.log:
            self.log.add(line, time_ms)
        self.send(line)

    def service(self, now_ms: int) -> "int | None":
        """Write the log if this is the moment, and return when to call again, if ever."""
        if not self.log:
            return None
        due_ms = self.log.due_ms()
        if due_ms is None or now_ms < due_ms:
            return due_ms
        self._write(self.log, now_ms)
        self.report_log(now_ms, False)
        return self.log.deadline_ms

    def _write(self, log: "Log", now_ms: int) -> None:
        """Write the log. One that stops the UARTs waits, if it can, for quiet sensors."""
        if _port.uarts_run_while_writing(log.path):
            log.write(now_ms)
        elif log.urgency(now_ms) == log.NOW or all([s.quiet(now_ms) for s in self._sensors]):
            log.write(now_ms)
            for sensor in self._sensors:
                sensor.after_pause()

    def report_log(self, time_ms: int, repeat: bool) -> None:
        """Send the log's status live when it changes, and any problem again on a `repeat`."""
        problem = self.log.problem if self.log else ""
        if problem != self._log_problem or (repeat and problem):
            self._log_problem = problem
            counts = record.counts(errors=1 if problem else 0)
            self.send(record.status(time_ms, "log", counts, problem or "ok"))

    def flush(self) -> None:
        """Write and sync all that the log holds, now."""
        if self.log:
            self.log.write()

    def close(self) -> None:
        """Sync the log, and write nothing more to it."""
        self.flush()
        self.log = None
