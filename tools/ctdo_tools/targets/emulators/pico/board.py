"""The emulated Pico, with sensors and a USB console. Its time passes only while it is run."""

import base64
import heapq
import os
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, Self

from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.emulators import build
from ctdo_tools.targets.emulators.pico_firmware import BUILDS, emulator_environment
from ctdo_tools.targets.emulators.process import PipedProcess
from ctdo_tools.targets.simulation.peripherals import Device

_STEP_MS = 20.0
_RESTING_STEP_MS = 10_000.0  # a wake ends the step
_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class Pico:
    """An emulated Pico, with simulated sensors on its UARTs.

    `sensors` are on GP0 and GP1, and on GP4 and GP5. `disk` is an earlier board's `disk()`.
    `clock` puts a DS3231 on GP8 and GP9, set to that Unix time. With 0 it has never been set.
    With the `firmware` "pico2" it is a Pico 2.
    """

    def __init__(
        self,
        sensors: Sequence[Device] = (),
        disk: bytes = b"",
        firmware: str = "pico",
        clock: float | None = None,
    ) -> None:
        self.sensors = sensors
        self.usb: Literal["open", "unread", "closed"] = "open"  # see emulator/usb.cjs
        self.console = bytearray()  # what the computer has read
        self.resets: list[str] = []  # "power", "watchdog", or "reset" for machine.reset()
        self.now_ms = 0.0
        self.connected = False  # USB has enumerated
        self._sensors_on = True
        self._is_resting = False  # asleep or without power
        self._typed = b""
        self._sending = [b"", b""]
        self._replies: list[tuple[float, int, bytes]] = []  # a heap of (time, UART, bytes)
        self._next_line_ms = [130.0] * len(sensors)
        program = build.interpreter(firmware).read_bytes()
        self._disk_start = BUILDS[firmware].disk_start
        with tempfile.NamedTemporaryFile(prefix="ctdo-") as image:
            image.write(program.ljust(self._disk_start, b"\xff") + disk)
            image.flush()
            serve = Path(__file__).parent / "emulator/serve.cjs"
            fitted = [] if clock is None else [str(clock)]
            self._process = PipedProcess(
                "the Pico's emulator",
                ["node", serve, image.name, *fitted],
                env=os.environ | emulator_environment(BUILDS[firmware].chip),
                start_new_session=True,  # so that Ctrl-C reaches only this process
            )
            self.step(0.0)

    def _ask(self, **request: Any) -> Any:
        return self._process.ask(request)

    def _conditions(self) -> dict[str, Any]:
        """Return what a board on a desk has for the next step: steady power, and no voltages."""
        return {
            "usb": self.usb,
            "silenced": [],
            "volts": {},
            "powered": True,
            "clock_running": True,
        }

    def _wires(self) -> tuple[list[str], float]:
        """Return what each sensor begins to send now, and when one next will."""
        wires, coming = self._sending, [float("inf")]
        self._sending = [b"", b""]
        for number, sensor in enumerate(self.sensors):
            if sensor.period_ms and self._sensors_on:
                if self._next_line_ms[number] <= self.now_ms:
                    wires[number] += sensor.line(int(self.now_ms))
                while self._next_line_ms[number] <= self.now_ms:
                    self._next_line_ms[number] += sensor.period_ms
                coming.append(self._next_line_ms[number])
        while self._replies and self._replies[0][0] <= self.now_ms:
            _, number, data = heapq.heappop(self._replies)
            wires[number] += data
        coming += [time_ms for time_ms, _, _ in self._replies]
        return [wire.decode("latin1") for wire in wires], min(coming)

    def _receive(self, number: int, began_ms: float, data: bytes) -> None:
        if number < len(self.sensors) and self._sensors_on:
            sensor = self.sensors[number]
            answer = sensor.answer(data, int(self.now_ms))
            heapq.heappush(self._replies, (self.now_ms + sensor.delay_ms(answer), number, answer))

    def step(self, most_ms: float = _STEP_MS) -> None:
        """Run until a sensor or the board has something to say, but no longer than `most_ms`."""
        conditions = self._conditions()
        wires, coming_ms = self._wires()
        typed, self._typed = self._typed.decode("latin1"), b""
        reply = self._ask(
            ms=min(most_ms, coming_ms - self.now_ms),
            typed=typed,
            wires=wires,
            bauds=[sensor.baud for sensor in self.sensors],
            **conditions,
        )
        self._take(reply)

    def _take(self, reply: dict[str, Any]) -> None:
        self.now_ms += reply["ms"]
        self.console += reply["console"].encode("latin1")
        self.connected, self._is_resting = reply["connected"], reply["resting"]
        if reply["reset"]:
            self.resets.append(reply["reset"])
        for number, (ago_ms, text) in enumerate(reply["sent"]):
            if text:
                self._receive(number, self.now_ms - ago_ms, text.encode("latin1"))

    @property
    def _stride_ms(self) -> float:
        return _RESTING_STEP_MS if self._is_resting else _STEP_MS

    def run(self, ms: float) -> None:
        """Run for this much of the board's time."""
        end_ms = self.now_ms + ms
        while self.now_ms < end_ms:
            self.step(min(self._stride_ms, end_ms - self.now_ms))

    def run_until(self, done: Callable[[], object], limit_ms: float = 60_000) -> None:
        """Run until `done` is true, and raise if that takes longer than `limit_ms`."""
        end_ms = self.now_ms + limit_ms
        while not done():
            if self.now_ms > end_ms:
                last = self.console[-200:].decode(errors="replace")
                raise TargetError(f"gave up on the Pico after {limit_ms / 1000:g} s: {last!r}")
            self.step(min(self._stride_ms, end_ms + _STEP_MS - self.now_ms))

    def type(self, data: bytes) -> None:
        """Send bytes to the USB console."""
        self._typed += data

    def read_until(self, ending: bytes, limit_ms: float = 60_000) -> bytes:
        """Take all that is before `ending` from the console."""
        self.run_until(lambda: ending in self.console, limit_ms)
        before, _, self.console = self.console.partition(ending)
        return bytes(before)

    def enter_repl(self) -> None:
        """Stop what is running, and have a raw REPL with an empty heap."""
        self.run_until(lambda: self.connected)
        self.console.clear()
        self.type(b"\r\x03\r\x01")
        self.read_until(_PROMPT)
        self.type(b"\x04")
        self.read_until(_PROMPT)

    def execute(self, source: str) -> str:
        """Run a program at the raw REPL, and return what it printed."""
        self.type(source.encode() + b"\n\x04")
        self.read_until(b"OK")
        output, error = self.read_until(b"\x04", 600_000), self.read_until(b"\x04>")
        if error:
            raise TargetError(error.decode(errors="replace").replace("\r", "").strip())
        return output.decode(errors="replace").replace("\r\n", "\n")

    def write_files(self, files: dict[str, bytes]) -> None:
        """Write files to its disk through the raw REPL, making their folders."""
        folders = {folder.as_posix() for name in files for folder in Path(name).parents[:-1]}
        for folder in sorted(folders):
            self.execute(f"import os\ntry:\n os.mkdir({folder!r})\nexcept OSError:\n pass")
        for name, data in files.items():
            text = base64.b64encode(data)
            self.execute(
                f"import binascii\nwith open({name!r}, 'wb') as _file:\n"
                f" _file.write(binascii.a2b_base64({text!r}))"
            )

    def disk(self) -> bytes:
        """Return the flash that holds the file system, as a power cut would leave it."""
        return base64.b64decode(self._ask(dump=True))[self._disk_start :]

    def close(self) -> None:
        self._process.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
