"""The emulator's own parts for a mooring, driven from the REPL with no ctdo on the board.

The DS3231's registers are those of its datasheet. The sensors are simulated.
"""

import ast
from datetime import UTC, datetime

import pytest
from pytest import approx

from devtools.simulation.canned import Canned
from devtools.wired_pico import WiredPico

LEAP_EVE = datetime(2028, 2, 28, 23, 59, 58, tzinfo=UTC).timestamp()
SETUP = """
import time
from machine import ADC, I2C, UART, Pin
bus = I2C(0, sda=Pin(8), scl=Pin(9))
def read(at, count): print(bus.readfrom_mem(0x68, at, count).hex())
def write(at, text): bus.writeto_mem(0x68, at, bytes.fromhex(text))
"""


@pytest.fixture
def pico(need):
    need("pico")
    with WiredPico([Canned(b"line\n", 1000)], clock=0) as board:
        board.enter_repl()
        board.execute(SETUP)
        yield board


def ask(pico, source):
    return pico.execute(source).split()


def test_the_clock_keeps_time_and_switches_the_power(pico):
    assert ask(pico, "read(3, 4); read(0x0E, 2)") == ["01010100", "1c88"]
    pico.execute("write(0, '58592301280228'); write(0x0F, '01')")
    assert pico.clock_s == approx(LEAP_EVE, abs=0.05)
    pico.run(2500)
    assert ask(pico, "read(0, 7); read(0x0F, 1)") == ["00000002290228", "00"]

    pico.clock_running = False
    pico.run(5000)
    pico.clock_running = True
    assert ask(pico, "read(0, 1); read(0x0F, 1)") == ["00", "80"]

    pico.power_by_alarm = True
    pico.execute("Pin(15, Pin.OUT, value=1); write(7, '00150129'); write(0x0E, '05')")
    assert pico.pins == {15}
    pico.type(b"write(0x0F, '00')\x04")
    pico.run(60_000)
    assert not (pico.powered)
    assert not (pico.pins)
    assert not (pico.connected)
    assert not (pico.resets)
    pico.run_until(lambda: pico.resets, 5_000_000)
    assert pico.clock_s == approx(LEAP_EVE + 2 + 75 * 60, abs=0.001)

    pico.clock_s = LEAP_EVE
    pico.cut_power(3_600_000)
    assert pico.resets == ["power"] * 2
    assert pico.clock_s == approx(LEAP_EVE + 3600, abs=0.001)


def test_switched_sensors_a_controller_and_the_adc(pico):
    pico.sensors[0].chatter, pico.sensors_on_pin = b"hello\n", 15
    pico.execute("u, c = UART(0, 9600), UART(1, 9600); p = Pin(15, Pin.OUT)")
    listen = "time.sleep_ms(2500); print(u.read())"
    assert ask(pico, f"u.write('x'); {listen}") == ["None"]
    assert ask(pico, f"p(1); {listen}; p(0)") == [r"b'hello\nline\nline\n'"]

    pico.type(b"while not c.any(): time.sleep_ms(1)\ntime.sleep_ms(50); c.write('y' * 99)\x04")
    pico.run(100)
    asked_ms = pico.now_ms
    pico.send(1, b"?")
    pico.read_until(b"\x04>")
    pico.run_until(lambda: pico.sent[1])
    assert pico.sent[1] == [(approx(asked_ms + 52, abs=2), b"y" * 99)]

    pico.volts[27] = 1.1
    assert int(pico.execute("print(ADC(27).read_u16())")) == approx(65535 / 3, abs=16)


def test_sleep_and_the_reasons_for_a_reset(pico, monkeypatch):
    """REASON is 1 for TIMER and 2 for FORCE, as in the Pico SDK's watchdog.h."""

    def after(source):
        pico.resets.clear()
        began_ms = pico.now_ms
        pico.type(source + b"\x04")
        pico.run_until(lambda: pico.resets, 1_000_000)
        took_ms = pico.now_ms - began_ms
        pico.enter_repl()
        return took_ms, ask(pico, why)

    why = "from machine import *\nprint(reset_cause(), mem32[0x40058008], mem32[0x4005800C])"
    assert ask(pico, why) == ["1", "0", "0"]
    steps, step = [], pico.step
    monkeypatch.setattr(pico, "step", lambda ms: steps.append(step(ms)))
    # The wait is for USB to finish, since its interrupt would end the sleep.
    slept = b"mem32[0x4005800C] = 7; u = UART(0, 9600); time.sleep_ms(10)\n"
    slept += b"lightsleep(300000); deepsleep(600000)"
    assert after(slept) == (approx(900_000, abs=100), ["3", "2", "7"])
    assert len(steps) < 1200  # one for each of the sensor's lines, which do not wake it
    assert after(b"WDT(timeout=500)") == (approx(500, abs=50), ["3", "1", "7"])


@pytest.mark.parametrize(
    "settings, received, sent",
    [
        ("9600", "whole", "whole"),
        ("9800", "whole", "whole"),
        ("19200", "garbled", "garbled"),
        ("9600, parity=0", "garbled", "garbled"),
        ("9600, tx=Pin(12), rx=Pin(13)", "lost", "lost"),
    ],
)
def test_a_sensor_keeps_its_own_baud_rate_format_and_pins(pico, settings, received, sent):
    def state(data):
        return "lost" if not data else "whole" if data == b"line\n" else "garbled"

    program = f"u = UART(0, {settings}); u.write('line\\n'); time.sleep_ms(2100); print(u.read(5))"
    assert state(ast.literal_eval(pico.execute(program))) == received
    assert state(b"".join(data for _, data in pico.sent[0])) == sent


def test_a_sleep_garbles_what_is_being_sent_and_then_changes_the_baud_rate(pico):
    """From MicroPython 1.24, ports/rp2/clocks_extra.c wakes the UARTs on another clock."""
    pico.execute("import machine; u = UART(0, 9600); time.sleep_ms(10)")
    pico.execute("u.write('x' * 30); time.sleep_ms(10); machine.lightsleep(500); u.flush()")
    sent = b"".join(data for _, data in pico.sent[0])
    assert (len(sent), sent.count(b"x")) == (30, approx(10, abs=1))
    assert "line" not in pico.execute("u.read(); time.sleep_ms(2100); print(u.read())")
