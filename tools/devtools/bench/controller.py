"""A simulated controller for the shipped profiler, and how soon the emulated Pico answers it."""

from ctdo_tools.targets.simulation import devices
from ctdo_tools.targets.simulation.peripherals import Device
from devtools.bench import application
from devtools.simulation import serial_devices
from devtools.wired_pico import WiredPico

_BYTE_MS = 10_000 / 9600
_ROUNDS = 40
_COMMANDS = (b"last", b"status", b"header", b"time", b"noise")


class Legato(serial_devices.RBR):
    """An RBRlegato, with oxygen that it has compensated itself."""

    baud = 19200  # as RBRlegatos on gliders have been found

    def line(self, time_ms: int) -> bytes:
        return super().line(time_ms)[:-2] + b", %.4f\r\n" % self.water(time_ms)[3]


class Controller(Device):
    """The far end of the command port, which sends only what `ask` gives it."""

    def answer(self, command: bytes, time_ms: int) -> bytes:
        return b""


def ask(pico: WiredPico, command: bytes) -> tuple[list[bytes], float]:
    """Send a command. Return the reply's lines, and the ms from the command's end to its start."""
    pico.sent[1].clear()
    pico.send(1, command + b"\r")
    asked_ms = pico.now_ms + (len(command) + 1) * _BYTE_MS

    def heard() -> bytes:
        return b"".join(data for _, data in pico.sent[1])

    pico.run_until(lambda: b"$PCTDR" in heard() and heard().endswith(b"\n"), 5000)
    return heard().splitlines(), pico.sent[1][0][0] - asked_ms


def waits_ms() -> tuple[list[float], list[float]]:
    """Return the waits for a reply: at other moments, and just as a write to the flash begins."""
    water = devices.through([(38.0, 10.0, 100.0, 250.0), (30.0, 4.0, 900.0, 90.0)], 300_000)
    ordinary: list[float] = []
    writing: list[float] = []
    with WiredPico([Legato(water), Controller()]) as pico:
        files = application.flashed("profiler")
        application.start(pico, files | {"config.py": files["config.py"] + b"LOG_SYNC_S = 2\n"})
        ask(pico, b"time 1797822245")
        ask(pico, b"start")
        for number in range(_ROUNDS):
            command = _COMMANDS[number % len(_COMMANDS)]
            while not pico.writing:
                pico.step(1.0)
            writing.append(ask(pico, command)[1])
            pico.run(23 * number)
            erases, was_writing = pico.erases, pico.writing
            wait_ms = ask(pico, b"last")[1]
            (ordinary if pico.erases == erases and not was_writing else writing).append(wait_ms)
    return ordinary, writing
