"""Finding, waiting for and opening a board's serial port."""

from types import SimpleNamespace

from mpremote import transport_serial
from serial.tools import list_ports

from ctdo_tools.device.transport import serial_port
from rigs import Rig


def test_the_only_usb_port_is_waited_for(monkeypatch):
    looks = iter([[], [], [SimpleNamespace(device="/dev/ttyACM0", vid=0x2E8A)]])
    monkeypatch.setattr(list_ports, "comports", lambda: next(looks))
    monkeypatch.setattr(serial_port, "WAIT_S", 600)
    assert serial_port.find_port() == "/dev/ttyACM0"


def test_a_port_that_never_comes(ctdo, monkeypatch):
    monkeypatch.setattr(serial_port, "WAIT_S", 0)
    for words in (["monitor"], ["fetch"], ["verify", "--on"]):
        status, _, err = ctdo(*words, "/no/such/port")
        assert status == 2
        assert "cannot open /no/such/port" in err
        assert "disconnect its battery" in err
    monkeypatch.setattr(list_ports, "comports", list)
    assert "disconnect its battery" in ctdo("fetch")[2]


def test_the_monitor_opens_an_esp32_on_windows_and_does_not_reset_it(ctdo, monkeypatch):
    """Espressif's circuit resets the chip when RTS is set and DTR is not. On Windows a CP210x
    sets RTS first as it opens, and clears DTR first as it closes."""

    class Cp210x:
        lines, wanted, resets, is_open = {"dtr": False, "rts": False}, {}, [], False
        in_waiting = 0

        def __setattr__(self, name, value):
            self.wanted[name] = value
            if self.is_open:
                self.lines[name] = value
                self.resets.append(self.lines["rts"] and not self.lines["dtr"])

        def open(self):
            Cp210x.is_open = True
            self.rts, self.dtr = self.wanted.get("rts", True), self.wanted.get("dtr", True)

        def close(self):
            self.dtr = self.rts = False
            Cp210x.is_open = False

        def isOpen(self):
            return self.is_open

        def read_until(self, *_):
            return Rig().oceanographic().run(4000).lines[-1]

    def serial_for_url(*_, exclusive, **__):
        if exclusive is not None and not exclusive:  # as in pyserial's serialwin32.py
            raise ValueError("win32 only supports exclusive access")
        return Cp210x()

    monkeypatch.setattr(transport_serial, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(transport_serial.serial, "serial_for_url", serial_for_url)
    monkeypatch.setattr(list_ports, "grep", lambda _: [SimpleNamespace(vid=0x10C4)])
    assert "records: 1" in ctdo("monitor", "COM7", "--count", 1, "--seconds", 60)[2]
    assert len(Cp210x.resets) >= 6
    assert not any(Cp210x.resets)
