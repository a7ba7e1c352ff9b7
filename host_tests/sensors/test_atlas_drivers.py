"""Atlas Scientific's EZO circuits, simulated on I2C and on a UART, with published readings."""

import pytest
from pytest import approx

import rigs
from ctdo.sensors import atlas
from ctdo_tools.targets.simulation import peripherals
from devtools.simulation import i2c_devices
from devtools.simulation.faulty_uart import FaultyUart
from helpers.drivers import (
    UMOL_PER_MG,
    measured,
    optode,
)
from helpers.support import records


@pytest.fixture
def time():
    return peripherals.Time()


@pytest.fixture(params=["I2C", "UART"])
def ezo(request, time):
    """Makes the bus of an EZO circuit that gives this text as its reading."""

    def bus(address, text):
        circuit = i2c_devices.Ezo(time, text, {97: "DO", 100: "EC", 102: "RTD"}[address])
        if request.param == "I2C":
            return i2c_devices.I2c({address: circuit})
        return FaultyUart(time, circuit)

    return bus


def test_ezo_ec(time, ezo):
    """The first field of `466.4,252,0.23,1.000`, a reply that a user of Mycodo published."""
    assert measured(time, atlas.EzoEC(ezo(100, "466.4"))) == approx({"conductivity": 0.4664})


def test_ezo_rtd(time, ezo):
    """The foot of the range in Atlas's datasheet 3.0, and the reply of a circuit with no probe."""
    assert measured(time, atlas.EzoRTD(ezo(102, "-126.000"))) == {"temperature": -126}
    unplugged = atlas.EzoRTD(ezo(102, "-1023.000"))
    assert (measured(time, unplugged), unplugged.problem) == (None, "no probe")


def test_ezo_do(time, ezo):
    """Atlas's figure for air at 20 °C, as the notes of feastorg/ezo-driver give it."""
    thermometer = atlas.EzoRTD(ezo(102, "20.000"), max_age_s=60)
    measured(time, thermometer)
    reading = measured(time, atlas.EzoDO(ezo(97, "9.09"), thermometer))
    assert reading == approx(optode(9.09 * UMOL_PER_MG, None, 20, None))


@pytest.mark.parametrize("on_i2c", [True, False])
def test_atlas_circuits(on_i2c):
    rig = rigs.Rig()
    parts = [
        i2c_devices.Ezo(rig.time, *each)
        for each in (("10.582", "RTD", 850), ("38000", "EC"), ("9.60", "DO"))
    ]
    i2c = i2c_devices.I2c(dict(zip((102, 100, 97), parts, strict=True)))
    buses = [i2c if on_i2c else rig.uart(part) for part in parts]
    thermometer = atlas.EzoRTD(buses[0])
    assert measured(rig.time, atlas.EzoEC(buses[1])) == {"conductivity": 38.0}
    assert measured(rig.time, thermometer) == {"temperature": 10.582}
    oxygen = measured(rig.time, atlas.EzoDO(buses[2], thermometer))
    assert oxygen == approx({"oxygen": 300.011, "optode_temperature": 10.582}, abs=1e-3)
    assert "T,25.0" in parts[1].commands
    assert parts[2].commands[-4:] == ["S,0,ppt", "P,101.3", "T,10.58", "R"]
    parts[0].reading = "-1023.000"
    assert measured(rig.time, thermometer) is None
    assert thermometer.problem == "no probe"
    assert measured(rig.time, atlas.EzoDO(buses[2], thermometer)) is None


def test_an_ezos_stored_settings_are_not_worn_out():
    """Whether its thermometer is out, its own replies are garbled, or it gives no number."""
    for index, fault, reading in (
        (1, "silent", "9.60"),
        (0, "garbled", "9.60"),
        (0, None, "none"),
    ):
        rig, sent = rigs.Rig().low_cost().run(10_000), []
        circuit = rig.bus.parts[97]
        circuit.write = lambda data, write=circuit.write, sent=sent: (
            sent.append(data),
            write(data),
        )
        circuit.reading = reading
        rig.set_fault(index, fault)
        assert records(rig.run(600_000).lines)[-1]["flags"]
        assert sent.count(b"O,mg,1") <= 1
        circuit.reading = "9.60"
        rig.set_fault(index, None)
        assert not records(rig.run(10_000).lines)[-1]["flags"]
