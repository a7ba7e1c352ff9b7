"""Take over a board that may be running the instrument, and be sure that it starts again."""

import contextlib
import hashlib
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from ctdo_tools.common.errors import TargetError
from ctdo_tools.device import on_board
from ctdo_tools.device.transport.repl import PortGone, Repl, last_line
from ctdo_tools.device.transport.serial_port import IF_ASLEEP, find_port

_LEASE_S = 60
_RENEW_S = 10.0
_WATCHDOG_MS = 8000  # about the most that an RP2040 can count
_PROMPT_S = 20.0
# With the host's folder mounted, the import would look there first, and wait for ever.
_RESTART = "import sys\nsys.path[:] = ['.frozen']\nimport machine\nmachine.reset()"


def digest(data: bytes) -> str:
    """Return a SHA-256 in hex, to compare with the board's `_digest` in on_board/files.py."""
    return hashlib.sha256(data).hexdigest()


class Session(Repl):
    """A raw REPL on a board that restarts by itself once this process is no longer there."""

    def __init__(self, port: str) -> None:
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._received = b""
        self._leased = self._conversing = False
        super().__init__(port)
        threading.Thread(target=self._renew_while_idle, daemon=True).start()

    @contextlib.contextmanager
    def talking(self) -> Iterator[None]:
        with self._lock, super().talking():
            yield

    def _begin(self, source: str) -> None:
        super()._begin(f"_renew()\n{source}" if self._leased else source)

    def _renew_while_idle(self) -> None:
        """Keep renewing the lease, since a command may wait on a pipe for longer than it."""
        while not self._closed.wait(_RENEW_S):
            with self._lock, contextlib.suppress(Exception):  # the command will meet it too
                if self._conversing:  # `send_line` would hide the other thread's output
                    self.transport.serial.write(b"\n")
                elif self._leased:
                    self.transport.exec_raw("_renew()")

    def run(self, source: str, timeout_s: float = _LEASE_S) -> str:
        return super().run(source, timeout_s)

    def load(self, name: str, then: str = "") -> None:
        """Run a file of device/on_board, which leaves its functions defined."""
        path = Path(on_board.__file__).with_name(f"{name}.py")
        self.run(path.read_text(encoding="utf-8") + then)

    @contextlib.contextmanager
    def conversation(self, source: str) -> Iterator[None]:
        """Run a program that never ends, for `send_line` and `read_line`. Only `close` may follow.

        It must call `_renew` for each line that it reads, and expect empty ones.
        """
        with self.talking():
            self._begin(source)
            self._conversing = True
        try:
            yield
        finally:
            with self._lock:
                self._conversing = False

    def send_line(self, line: str) -> None:
        """Send a line to the program of a `conversation`."""
        with self.talking():
            self.transport.serial.write(f"{line}\n".encode())

    def read_line(self) -> str | None:
        """Return the program's next line, or None if there is none yet."""
        with self.talking():
            serial = self.transport.serial
            while serial.in_waiting and b"\n" not in self._received:
                self._received += serial.read(serial.in_waiting)
            if self._received.startswith(b"\x04"):  # it has raised
                rest = b"" if self._received.count(b"\x04") > 1 else serial.read_until(b"\x04")
                error = (self._received + rest).split(b"\x04")[1].decode(errors="replace")
                raise TargetError(last_line(error) or "the board stopped")
        line, ended, rest = self._received.partition(b"\n")
        if not ended:
            return None
        self._received = rest
        return line.decode(errors="replace").strip()

    def _lease(self) -> None:
        if not self._leased:
            self.load("lease", f"_renew = _lease({_LEASE_S}, {_WATCHDOG_MS})")
        self._leased = True

    def interrupt(self) -> None:
        """Get a prompt. A board that is starting or asleep misses Ctrl-C, so try again."""
        deadline, tries = time.monotonic() + _PROMPT_S, 0
        while True:
            try:
                self.enter(soft_reset=False, timeout_s=1.0)
                break
            except PortGone:
                raise
            except TargetError as error:
                tries += 1
                if time.monotonic() > deadline:
                    cause = f"no MicroPython prompt on {self.port}"
                    raise TargetError(f"{cause}. {IF_ASLEEP}") from error
        if tries:
            self._skip_late_prompts()

    def _skip_late_prompts(self) -> None:
        """Discard late answers to the earlier tries. The `OK` to a program comes after them."""
        with self.talking():
            self.transport.serial.write(b"0\x04")
            self.transport.read_until(1, b"OK", _PROMPT_S)
            self.transport.follow(_PROMPT_S)

    def take_over(self) -> None:
        """Stop the instrument, start the lease, and empty the heap."""
        self.interrupt()
        try:
            self._lease()  # before the instrument's watchdog runs out
        except TargetError as error:
            if "MemoryError" not in str(error):  # the instrument may have left too little heap
                raise
        self.clear()

    def clear(self) -> None:
        """Start with an empty heap. That stops the lease's timer, but not its watchdog."""
        self._leased = False
        self.enter(soft_reset=True)
        self._lease()

    def close(self) -> None:
        """Restart the board. If this fails, the lease does it."""
        self._closed.set()
        try:
            with self._lock, contextlib.suppress(TargetError):
                self._leased = False
                self.interrupt()
                with self.talking():
                    self._begin(_RESTART)
        finally:
            super().close()


@contextlib.contextmanager
def stopped_board(port: str | None) -> Iterator[Session]:
    """Yield a board at its raw REPL with an empty heap, and restart it whatever happens."""
    port = port or find_port()
    for last_try in (False, False, True):
        with contextlib.closing(Session(port)) as session:
            try:
                session.take_over()
            except PortGone as error:  # it was just restarting
                if last_try:
                    raise PortGone(f"{error}. {IF_ASLEEP}") from error
                continue
            yield session
            return
