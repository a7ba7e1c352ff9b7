"""`ctdo terminal` against the Pico's firmware, with simulated sensors."""

import contextlib
import os
import sys
import termios
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ctdo_tools.device.transport import session
from ctdo_tools.targets.simulation.peripherals import Device
from helpers import pico_commands
from helpers.pico_commands import SWITCHED
from helpers.support import ROOT

board, command = pico_commands.board, pico_commands.command  # fixtures

# Status codes as in Atlas's EZO-EC datasheet: 254 is "still processing", 1 done, and 2 refused.
EZO_ON_I2C = """
from ctdo.sensors.atlas import EzoEC
from ctdo.sensors.te import TSYS01
class Bus:
    def writeto(self, address, data):
        known = {b"Cal,dry": b"\\1", b"Cal,?": b"\\1?CAL,2"}
        self.replies = [b"\\xfe", known.get(data, b"\\2")] if address == 100 else []
    def readfrom(self, address, count):
        return (self.replies.pop(0) + bytes(count))[:count]
SENSORS = [TSYS01(Bus()), EzoEC(Bus())]
"""


@pytest.fixture
def piped(monkeypatch, tmp_path):
    def pipe(data):
        (tmp_path / "typed").write_bytes(data)
        monkeypatch.setattr(sys, "stdin", stack.enter_context((tmp_path / "typed").open()))

    with contextlib.ExitStack() as stack:
        yield pipe


class Parrot(Device):
    chatter = b"awake\r\n"

    def __init__(self):
        self.heard = b""

    def answer(self, command, time_ms):
        self.heard += command
        return command


def test_piped_lines_reach_a_switched_sensor_and_an_ezo(board, command, piped):
    pico = board(SWITCHED)
    pico.sensors_on_pin, pico.sensors[1] = 15, Parrot()
    controls = bytes(range(10)) * 40  # with Ctrl-C and Ctrl-D, and more than the UART's buffer
    piped(b"Get All\r\n" + controls + b"\n")
    status, out, _ = command(pico, "terminal", "--sensor", "aanderaa", "--wait", 0.8)
    assert pico.sensors[1].heard == b"Get All\r\n" + controls + b"\r\n"
    assert status == 0
    assert out.encode() == Parrot.chatter + pico.sensors[1].heard

    status, _, err = command(pico, "terminal")
    assert status == 2
    assert "1  SBE37\n  2  Aanderaa" in err

    piped(b"Cal,dry\nCal,?\nnonsense")
    status, out, _ = command(board(EZO_ON_I2C), "terminal", "--wait", 0.01)
    assert out.split() == ["Cal,dry", "*OK", "Cal,?", "?CAL,2", "*OK", "nonsense", "*ER"]


def test_a_keyboard_may_idle_past_the_lease_and_sampling_resumes(board, command, monkeypatch):
    def typist():
        try:
            while not pico.resets and termios.tcgetattr(command_end) == modes:
                time.sleep(0.01)
            end_ms = pico.now_ms + 4500
            while pico.now_ms < end_ms and not pico.resets:
                time.sleep(0.01)
            os.write(typist_end, b"\x03DS\r")
            while not pico.sensors[0].heard.endswith(b"\r") and not pico.resets:
                time.sleep(0.01)
        finally:
            os.write(typist_end, b"\x1d")

    monkeypatch.setattr(session, "_LEASE_S", 4)
    monkeypatch.setattr(session, "_RENEW_S", 0.1)
    pico = board(SWITCHED, runs=True)
    pico.sensors[0] = Parrot()
    typist_end, command_end = os.openpty()
    modes = termios.tcgetattr(command_end)
    with open(typist_end, "wb"), open(command_end) as keyboard, ThreadPoolExecutor(1) as thread:
        monkeypatch.setattr(sys, "stdin", keyboard)
        typing = thread.submit(typist)
        status, _, err = command(pico, "terminal", "--sensor", 1)
        typing.result()
        assert status == 0
        assert "Ctrl-]" in err
        assert termios.tcgetattr(command_end) == modes
    assert pico.sensors[0].heard == b"\x03DS\r"
    pico.run_until(lambda: b"$PCTDO" in pico.console)


def test_the_relay_gives_up_when_its_host_has_gone(board):
    pico = board("")
    for name in ("lease", "terminal"):
        pico.execute((ROOT / f"tools/ctdo_tools/device/on_board/{name}.py").read_text())
    pico.type(b"import config; _relay(config.SENSORS[1], _lease(5, 8000))\x04")
    pico.read_until(b"4831".hex().encode())
    pico.usb = "closed"
    pico.run_until(lambda: pico.resets, 6000)
