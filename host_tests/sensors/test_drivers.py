"""The drivers, on vendors' example lines, real captures, and simulated buses."""

import math
import random
import re

import pytest
from pytest import approx

import fuzz
import rigs
from ctdo.salinity import practical_salinity
from ctdo.sensors import atlas, ms5803, te
from ctdo.sensors.aanderaa import Aanderaa
from ctdo.sensors.aanderaa_conductivity import AanderaaConductivity
from ctdo.sensors.base import CHANNELS, Sensor, number
from ctdo.sensors.pyroscience import PicoO2
from ctdo.sensors.rbr import RBR
from ctdo.sensors.rbr_odo import RBRcodaODO
from ctdo.sensors.sbe63 import SBE63
from ctdo.sensors.seabird import SBE37, SBE49, SBE16plus
from ctdo.sensors.serial import LINE_LIMIT, LineReader
from ctdo.solubility import Fit
from ctdo_tools.targets.simulation import i2c_devices, peripherals
from fuzz import NoPort
from helpers.support import NAN, program, records, shared, vectors

CTP = ("temperature", "conductivity", "pressure")
ML = 44.6596
OLD_4330 = (
    b"MEASUREMENT\t4330F\t829\tO2Concentration(uM)\t263.870\tAirSaturation(%)\t99.293\t"
    b"Temperature(Deg.C)\t23.349\tCalPhase(Deg)\t27.110\tTCPhase(Deg)\t30.200\t"
)
A3830 = (
    b"MEASUREMENT\t  3830\t  1420\tOxygen: \t   247.94\tSaturation: \t    91.36\tTemperature: \t"
    b"    22.25\tDPhase: \t    31.46\tBPhase: \t    32.02\tRPhase: \t     0.00\t"
)
RAW = b"\t32.971\t32.971\t41.373\t8.402\t738.5\t797.6\t448.6"
WHOLE_GEN_4 = (
    b"ready: RBR 999999 sch_asc_pts 2024-03-13 12:45:49.000 9.83297000e+000 12.5356886e+000 0x29C1"
)
CHANNELS_LIST = (
    "conductivity(mS/cm)|temperature(C)|pressure(dbar)|pressure(dbar)|depth(m)|salinity(PSU)|"
    "temperature(C)"
)
LEGATO = b"2020-01-01 00:00:00.000, 38.1000, 10.2000, 110.1325, 100.0000, 99.2, 34.7, 10.9"
NO_SATURATION = b"4831\t209\t314.944\t9.830\t32.922\t32.922\t42.189\t9.266\t970.4\t1012.8\t614.8"


def readings(driver, chunks):
    found = []
    driver.publish = found.append
    for chunk in (b"\n", *chunks):
        driver.feed(chunk)
    return found


def streaming(make, **settings):
    return make(NoPort(), polled=False, **settings)


@pytest.mark.parametrize(
    "make, settings, line, expected",
    [
        (Aanderaa, {}, b"%!" + fuzz.GOOD[0][1], (NAN, NAN, NAN, 259.16, 23.662, NAN)),
        (Aanderaa, {}, OLD_4330, (NAN, NAN, NAN, 263.87, 23.349, 30.2)),
        (Aanderaa, {"model": "3830"}, A3830, (NAN, NAN, NAN, 247.94, 22.25, 32.02)),
        (
            Aanderaa,
            {"model": 3835},
            b"  3835\t   506\t   264.81\t    90.54\t    18.47",
            (NAN, NAN, NAN, 264.81, 18.47, NAN),
        ),
        (Aanderaa, {}, b"\xdb\t\xff!" + fuzz.GOOD[1][1], (NAN, NAN, NAN, 354.255, 7.658, 32.971)),
        (
            Aanderaa,
            {},
            b"4831\t1\t3.54255E02\t9.4962E+01\t7.658E00",
            (NAN, NAN, NAN, 354.255, 7.658, NAN),
        ),
        (
            Aanderaa,
            {"omitted": "saturation"},
            NO_SATURATION,
            (NAN, NAN, NAN, 314.944, 9.83, 32.922),
        ),
        *(  # with O2Content, in the places that it might have
            (
                Aanderaa,
                settings,
                b"4831\t379\t354.255\t" + rest,
                (*[NAN] * 3, 354.255, 7.658, phase),
            )
            for settings, rest, phase in (
                ({}, b"11.336\t94.962\t7.658", NAN),
                ({}, b"94.962\t11.336\t7.658" + RAW, 32.971),
                ({"omitted": "saturation"}, b"11.336\t7.658" + RAW, 32.971),
            )
        ),
        (SBE37, {}, b"S>" + fuzz.GOOD[2][1], (9.7795, 24.8339, -9.262, NAN, NAN, NAN)),
        (
            SBE37,
            {"fields": (*CTP, "oxygen"), "conductivity_unit": "uS/cm", "pressure_unit": "psi"},
            b"#9.6583, 32888.2, 10.000, 6.299",
            (32.8882, 9.6583, 6.89476, 6.299 * ML, NAN, NAN),
        ),
        (
            SBE49,
            {"fields": CTP},
            b"23.7658, 0.00019, 0.062",
            (0.0019, 23.7658, 0.062, NAN, NAN, NAN),
        ),
        (SBE49, {}, b"3385C40F42FE0186DE", (0.0019, 23.7658, 0.062, NAN, NAN, NAN)),
        (
            SBE16plus,
            {},
            b"<Executed/>" + fuzz.GOOD[4][1],
            (36.6046, 11.6507, 7.226, NAN, NAN, NAN),
        ),
        (SBE63, {}, b"4.303 ml/l, 25.255 C", (NAN, NAN, NAN, 4.303 * ML, 25.255, NAN)),
        (
            SBE63,
            {},
            b"16.649, 0.641321, 4.303, 25.255",
            (NAN, NAN, NAN, 4.303 * ML, 25.255, 16.649),
        ),
        (SBE63, {}, fuzz.GOOD[5][1], (NAN, NAN, NAN, 4.303 * ML, 25.255, 16.649)),
        (SBE63, {}, b"SBE63\t0013\t\t04.304", (NAN, NAN, NAN, 4.304 * ML, NAN, NAN)),
        *(  # generation 4, from the tests of RBR's own library
            (RBR, {"fields": CTP[::2]}, line, (NAN, t, p, NAN, NAN, NAN))
            for line, t, p in (
                (b"12345 12.5364470e+000 9.91695000e+000", 12.536447, 9.91695),
                (b"9.85054000e+000 12.5359318e+000", 9.85054, 12.5359318),
                (b"sch_asc_pts 9.83676000e+000 12.5361556e+000 0xC4EC", 9.83676, 12.5361556),
                (WHOLE_GEN_4, 9.83297, 12.5356886),
                (b"Error-14 12.5359318e+000", NAN, 12.5359318),
            )
        ),
        *(
            (RBR, {"fields": listed}, LEGATO, (38.1, 10.2, 110.1325, NAN, NAN, NAN))
            for listed in (
                CHANNELS_LIST,
                f"outputformat channelslist = {CHANNELS_LIST}",
                "conductivity_00|temperature_00|pressure_00|seapressure_00|depth_00|salinity_00|"
                "conductivitycelltemperature_00",
            )
        ),
        (RBRcodaODO, {}, fuzz.GOOD[9][1], (NAN, NAN, NAN, 257.3308, 16.4204, 19.6732)),
        (AanderaaConductivity, {}, fuzz.GOOD[10][1], (-0.007, 22.654, NAN, NAN, NAN, NAN)),
        (
            AanderaaConductivity,
            {"model": 5819},
            b"5819\t385\t0.460\t22.353",
            (0.46, 22.353, *[NAN] * 4),
        ),
        (
            AanderaaConductivity,
            {"temperature": False},
            b"4319\t1\t38.001\t34.9\t1026.8\t1490.2",
            (38.001, *[NAN] * 5),
        ),
        (RBR, {}, fuzz.GOOD[7][1], (38.6671142, 22.0217124, 1959.62418, NAN, NAN, NAN)),
        (
            RBR,
            {"fields": CTP[::2]},
            b"Ready: 53000, 23.2246, 10.1527",
            (NAN, 23.2246, 10.1527, NAN, NAN, NAN),
        ),
        (
            RBR,
            {},
            b"2000-01-01 20:09:36.000, 38.1 mS/cm, Error-14, ###",
            (38.1, NAN, NAN, NAN, NAN, NAN),
        ),
        (
            RBR,
            {},
            b"RBR 1234, 2000-01-01 20:09:36.000, 38.1, nan, 10.2, 0xAD28",
            (38.1, NAN, 10.2, NAN, NAN, NAN),
        ),
    ],
)
def test_lines(make, settings, line, expected):
    (got,) = readings(streaming(make, **settings), [line + b"\r\n"])
    assert got[:6] == approx(expected, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    "make, settings, line, problem",
    [
        (Aanderaa, {}, NO_SATURATION, "9 values"),
        (Aanderaa, {}, b"4831\t379\t54.255\t94.962\t7.658", "mangled"),
        (Aanderaa, {}, b"4831\t379\t354.255\t12.337\t94.962\t7.658", "4 values"),
        (Aanderaa, {}, fuzz.GOOD[0][1].replace(b"Temp", b"*Temp"), "Temperature[Deg.C] as faulty"),
        (Aanderaa, {}, b"Salinity[PSU]\t4831\t940\t0.00", ""),
        (Aanderaa, {}, fuzz.GOOD[0][1].replace(b"O2", b"*O2"), "faulty"),
        (Aanderaa, {}, b"!*\tSYNTAX ERROR", "it says: !* SYNTAX ERROR"),
        (Aanderaa, {}, b"Interval\t4831\t134\t5.000", ""),
        (Aanderaa, {}, b"#", ""),
        (SBE37, {}, b"24.8339, 9.7795, -9.262, 07 Jan 2000, 04:51:39", "check units"),
        (SBE37, {}, b"24.839, 0.97795, -9.262, 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"24.8339, 0.97795, 07 Jan 2000, 04:51:39", "4 fields"),
        (SBE37, {}, b"4.8339, 0.97795, .262, 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"4.8339, 0.97795, 9.26 , 07 Jan 2000, 04:51:39", "decimals"),
        (SBE37, {}, b"4.8339, 0.97795, 9.2_2, 07 Jan 2000, 04:51:39", "not a number"),
        (SBE37, {}, b"S>TS", ""),
        (SBE49, {}, b"Start", ""),
        (RBR, {}, b"E0102 invalid command 'x'", "it says: E0102 invalid command 'x'"),
        (RBR, {}, b"ready: ERR-117 'no_00' is not a known qualifier", "ERR-117 'no_00' is not"),
        (RBR, {}, b"ERR-108 invalid argument to command: 'a=b'", "it says: ERR-108"),
        (SBE37, {}, b"S>?cmd S>", "it says: S>?cmd S>"),
        (SBE16plus, {}, b"<ERROR type='INVALID ARGUMENT' msg='out of range'/>", "out of range"),
        (SBE16plus, {}, b"<Executed/><ERROR msg='a, b, c, d'/>", "a, b, c, d"),
        (AanderaaConductivity, {}, b"Interval[s]\t5819\t385\t30.000", ""),
        (AanderaaConductivity, {}, b"4319\t1\t38.001\t34.9\t1026.8\t1490.2", "no temperature"),
        (AanderaaConductivity, {}, b"4319\t1\t38.001\t10.0\t34.9", "3 values"),
        (AanderaaConductivity, {}, fuzz.GOOD[10][1].replace(b"mS/cm", b"S/m"), "no Conductivity"),
        (SBE63, {}, b"?CMD", "it says: ?CMD"),
        (RBR, {}, b"id model = RBRduo3, version = 1.000, serial = 050050, fwtype = 104", ""),
        (SBE63, {}, b"1" * (LINE_LIMIT + 1), "too long"),
    ],
)
def test_what_is_not_a_reading(make, settings, line, problem):
    driver = streaming(make, **settings)
    assert readings(driver, [line + b"\r\n"]) == []
    assert problem in driver.problem
    assert driver.bad == bool(problem)


@pytest.mark.parametrize(
    "text", [b"", b".", b"-", b"nan", b"1_0.5", b"1.2.3", b"1. 5", b"-.", b"1e99", b"1-2.0"]
)
def test_not_numbers(text):
    with pytest.raises(ValueError):
        number(text)


def test_the_salinity_check_passes_a_real_optode():
    """Lines made of what a 4831 printed."""
    rows, _ = vectors("aanderaa4831_saturation_firmware")
    lines = [b"4831\t141\t%.3f\t%.3f\t%.3f\r\n" % (r["o2"], r["airsat"], r["t"]) for r in rows]
    assert len(readings(streaming(Aanderaa), lines)) == len(rows)


@pytest.mark.parametrize("name", ["cpython", "float32"])
@pytest.mark.parametrize("setting", [0, 35, 50])
def test_the_salinity_check_tells_a_setting_from_the_next(on, name, setting):
    """Lines made with Garcia and Gordon's combined fit and either firmware's µmol per mL."""
    fit = Fit("garcia-gordon-combined", "mL/L")

    def lines(s, temperatures):
        rows = ((per_ml, t) for per_ml in (44.614, 44.659) for t in temperatures)
        return [b"4831\t1\t%.3f\t100.000\t%.3f" % (k * fit.solubility(s, t), t) for k, t in rows]

    other = abs(setting - 1)
    right, wrong = lines(setting, range(-10, 61)), lines(other, range(-5, 46))
    mangled = [b"4831\t1\t354.255\t94.962\t78", wrong[0]]  # the first had 7.658 °C
    source = f"""
from ctdo.sensors.aanderaa import Aanderaa
for lines in {right + mangled, wrong, wrong + right[:1]}:
    driver = Aanderaa(type("Port", (), dict(any=int)), salinity_setting={setting})
    for line in lines:
        driver.feed(b"\\n" + line + b"\\n")
    print(driver.good, driver.bad, *[text.split()[-1] for text in driver.status_warnings.values()])
"""
    told = [f"{len(right)} 2", f"{len(wrong)} 0 salinity_setting={other}", f"{len(wrong) + 1} 0"]
    assert on(name).run(source).splitlines() == told


def splits(data):
    rng = random.Random(3)
    yield [data]
    for longest in (1, 7, 300):
        chunks, at = [], 0
        while at < len(data):
            chunks.append(data[at : (at := at + rng.randint(1, longest))])
        yield chunks


def test_the_line_reader_ignores_how_bytes_are_split():
    data = b"a\rb\nc\r\n\n\x11d\x13d\n" + b"x" * 900 + b"\n" + b"y" * LINE_LIMIT + b"\re\nf"
    for chunks in splits(data):
        reader = LineReader()
        lines = [line for chunk in chunks for line in reader.feed(chunk)]
        assert lines == [b"a", b"b", b"c", b"dd", b"y" * LINE_LIMIT, b"e"]
        assert (reader.dropped, reader.partial) == (1, b"f")


OWN = (*CTP, "salinity", "sound_speed", "time", "sigma_t", "skip", "skip")


@pytest.mark.parametrize(
    "file, make, settings, count",
    [
        ("aanderaa4831_mooring.log", Aanderaa, {}, 1467),
        ("aanderaa4831_profiler.txt", Aanderaa, {"omitted": "saturation"}, 271),
        ("sbe16plus_salinity_a.log", SBE16plus, {"fields": OWN}, 291),
        ("sbe16plus_in_air.log", SBE16plus, {}, 229),
        ("sbe16plus_optode.log", SBE16plus, {"fields": (*CTP, "oxygen", "time")}, 24),
    ],
)
def test_captures_lose_no_sample(file, make, settings, count):
    data = shared(f"reference/data/serial/{file}").read_bytes()
    data = re.sub(rb"(?m)^(\d{4}/\S+ \S+ (\[\S+?\]:)?|\d{10}\S+\t\S+\t[yn]\t)", b"", data)
    whole, *pieces = (readings(streaming(make, **settings), chunks) for chunks in splits(data))
    assert len(whole) == count
    assert all(repr(each) == repr(whole) for each in pieces)
    for c, t, p, *_, own, _ in whole if "salinity" in file else ():
        assert practical_salinity(c, t, p) == approx(own, abs=2e-4)


@pytest.mark.parametrize("name", ["cpython", "float32"])
def test_fuzzed_parsers_recover(on, name):
    assert program(on(name), "fuzz.run(1500)") > 5000


def measured(rig, sensor):
    """One measurement, stepped as the loop steps it."""
    sensor.clock = lambda: rig.time.now
    sensor.request(rig.time.now)
    while sensor.busy():
        rig.time.now = sensor.due_ms
        sensor.service()
    values = sensor.reading(rig.time.now)
    return values and {
        name: v for name, v in zip(CHANNELS, values, strict=True) if not math.isnan(v)
    }


@pytest.mark.parametrize(
    "d2, expected", [(6815414, (39998, 1981)), (6250000, (39103, 105)), (7150000, (40541, 3023))]
)
def test_ms5837_arithmetic(d2, expected):
    """TE's example, and two more worked from the datasheet's formulas."""
    assert te.ms5837_counts(i2c_devices.MS5837_PROM, 4958179, d2) == expected


@pytest.mark.parametrize("name", ["cpython", "m0"])
def test_tsys01_does_not_cancel(on, name):
    """TE's example, with the fraction kept."""
    call = f"print(te.tsys01_celsius({i2c_devices.TSYS01_PROM}, 9378708))"
    assert float(on(name).run(f"from ctdo.sensors import te\n{call}")) == approx(10.5825, abs=5e-5)


def test_a_measurement_that_needs_no_wait_may_be_a_plain_function():
    class Instant(Sensor):
        def measure(self):
            self.publish([NAN, 4.0] + [NAN] * 6)

    assert measured(rigs.Rig(), Instant(("temperature",))) == {"temperature": 4.0}


def test_te_chips_on_a_bus():
    rig = rigs.Rig()
    bus = rig.low_cost_bus()
    assert measured(rig, te.MS5837(bus)) == {"pressure": 39.998}
    assert measured(rig, te.TSYS01(bus)) == {"temperature": approx(10.5825, abs=5e-5)}


@pytest.mark.parametrize(
    "make, address, prom",
    [
        (te.MS5837, 0x76, (0,) * 7),
        (te.MS5837, 0x76, (0x8340, *i2c_devices.MS5837_PROM[1:])),
        (te.MS5837, 0x76, "2 bar"),
        (te.TSYS01, 0x77, (0,) * 8),
        (te.TSYS01, 0x77, (1, *i2c_devices.TSYS01_PROM[1:])),
    ],
)
def test_a_wrong_prom_gives_no_reading(make, address, prom):
    if prom == "2 bar":
        prom = [0, 46372, *i2c_devices.MS5837_PROM[2:]]
        prom[0] = te.ms5837_crc(prom) << 12
    rig = rigs.Rig()
    rig.low_cost_bus().parts[address].prom = prom
    sensor = make(rig.bus)
    assert measured(rig, sensor) is None
    assert "PROM" in sensor.problem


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
    assert measured(rig, atlas.EzoEC(buses[1])) == {"conductivity": 38.0}
    assert measured(rig, thermometer) == {"temperature": 10.582}
    oxygen = measured(rig, atlas.EzoDO(buses[2], thermometer))
    assert oxygen == approx({"oxygen": 300.011, "optode_temperature": 10.582}, abs=1e-3)
    assert "T,25.0" in parts[1].commands
    assert parts[2].commands[-4:] == ["S,0,ppt", "P,101.3", "T,10.58", "R"]
    parts[0].reading = "-1023.000"
    assert measured(rig, thermometer) is None
    assert thermometer.problem == "no probe"
    assert measured(rig, atlas.EzoDO(buses[2], thermometer)) is None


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


def test_rbrs_crc_and_its_errors():
    driver = streaming(RBR, fields=CTP[::2], generation=4)
    lines = (WHOLE_GEN_4, WHOLE_GEN_4.replace(b"9.83", b"8.83"), WHOLE_GEN_4[:-20])
    assert len(readings(driver, [line + b"\r\n" for line in lines])) == 1
    assert (driver.bad, driver.problem, driver.status_warnings) == (2, "a line fails its CRC", {})
    driver = streaming(RBR, fields=CTP[:1])
    readings(driver, [b"2024-03-10 07:01:35.000 Error-01 0x3C7A\r\n"])
    assert list(driver.status_warnings.values()) == ["for value 1 it says: error-01"]
    with pytest.raises(ValueError, match="unit of conductivity in fields must be ms/cm"):
        streaming(RBR, fields="conductivity(uS/cm)|temperature(C)")


@pytest.mark.parametrize("generation, command", [(3, b"fetch\r"), (4, b"poll\r")])
def test_each_generation_of_rbr_has_its_command(generation, command):
    rig, device = rigs.Rig(), peripherals.Device()
    device.answer = lambda text, ms: b"1, 38.0, 10.0, 110.1\r\n" * (text == command) + b"ready: "
    sensor = RBR(rig.uart(device), polled=True, generation=generation)
    assert measured(rig, sensor) == {"conductivity": 38, "temperature": 10, "pressure": 110.1}


def test_a_lone_rbrcoda_gets_its_depth_correction():
    """The unit's own oxygen for its stored salinity of 35.5, and its 3.2 % for 1000 dbar."""
    for p_dbar in (0, 1000):
        rig = rigs.Rig()
        sensor = RBRcodaODO(rig.uart(peripherals.Canned(fuzz.GOOD[9][1] + b"\r\n", 1000)))
        last = records(rig.start([sensor], SALINITY=35.5, PRESSURE_DBAR=p_dbar).run(3000).lines)[
            -1
        ]
        umol_l = last["o2_umol_kg"] * (1 + last["sigma_t"] / 1000)
        assert umol_l == approx(207.471 * (1 + 3.2e-5 * p_dbar), rel=1.5e-3)


# An AquapHOx's record. It stored salinity 27.25 and 1013 mbar.
MEA = (
    b"0 21907 250678 208968 100557 18331 20510 1894545 4394 1048288 38127 13928362 20628 0 0 0 0 0"
)


def pico_o2(rig, results, deaf_to=b"?", **settings):
    def answer(command, time_ms):
        rig.heard.append(command)
        if command.startswith(deaf_to):
            return b"#ERRO -21\r"
        return command if command.startswith(b"WTM") else command[:-1] + b" " + results + b"\r"

    rig.heard, device = [], peripherals.Device()
    device.answer, device.reply_ms = answer, 300
    return PicoO2(rig.uart(device), **settings)


@pytest.mark.parametrize("results", [MEA, b"64" + MEA[1:].replace(b"208968", b"208968000")])
def test_pico_o2_agrees_with_its_own_concentration_at_its_stored_salinity(results):
    """PyroScience's salinity is in g/L, and its air is 20.95 % oxygen: hence the margins."""
    rig = rigs.Rig()
    last = records(rig.start([pico_o2(rig, results)], SALINITY=27.25).run(3000).lines)[-1]
    assert last["o2_sat_pct"] == approx(100.557, abs=0.05)
    assert last["flags"] == 0
    assert last["o2_umol_kg"] * (1 + last["sigma_t"] / 1000) == approx(250.678, rel=0.002)
    assert (last["phase"], rig.heard[:2]) == (21.907, [b"WTM 1 0 0 1 -300000\r", b"MEA 1 47\r"])


def test_pico_o2_without_a_pt100_is_sent_the_temperature():
    rig = rigs.Rig()
    thermometer = te.TSYS01(rig.low_cost_bus())
    sensor = pico_o2(rig, MEA.replace(b"18331", b"-300000"), thermometer=thermometer)
    last = records(rig.start([sensor, thermometer], SALINITY=0).run(3000).lines)[-1]
    assert rig.heard[:2] == [b"WTM 1 0 0 1 10582\r", b"MEA 1 45\r"]
    assert (last["optode_temperature"], last["flags"]) == (10.582, 0)


@pytest.mark.parametrize(
    "results, deaf_to, problem",
    [
        (b"4" + MEA[1:], b"?", "it reports a saturated detector"),
        (b"32" + MEA[1:], b"?", "it reports no temperature"),
        (MEA.replace(b"208968", b"-300000"), b"?", "invalid"),
        (MEA[:-2], b"?", "not a measurement"),
        (MEA, b"WTM", "it says: #ERRO -21"),
        (MEA, b"MEA", "it says: #ERRO -21"),
        (b"2" + MEA[1:], b"?", ""),
    ],
)
def test_what_a_pico_o2_reports(results, deaf_to, problem):
    rig = rigs.Rig()
    sensor = pico_o2(rig, results, deaf_to)
    assert bool(measured(rig, sensor)) == (not problem)
    assert problem in sensor.problem
    assert list(sensor.status_warnings.values()) == (
        [] if problem else ["it reports a low signal"]
    )


MS5803_PROM = [0, 46546, 42845, 29751, 29457, 32745, 29059, 0]


@pytest.mark.parametrize("d2, expected", [(8387300, (10005, 2015)), (7900000, (9893, 246))])
def test_ms5803_arithmetic(d2, expected):
    """TE's example, and one more worked from the datasheet's formulas."""
    assert ms5803.ms5803_counts(MS5803_PROM, 4311550, d2) == expected


def test_ms5803_on_a_bus_takes_only_a_sound_prom():
    def reading(prom):
        rig = rigs.Rig()
        chip = i2c_devices.Chip(rig.time, prom, {0x48: 4311550, 0x58: 8387300}, 10)
        return measured(rig, ms5803.MS5803(i2c_devices.I2c({0x76: chip})))

    assert [found for crc in range(16) if (found := reading([*MS5803_PROM[:7], crc]))] == [
        {"pressure": 10.005}
    ]
    an520 = [0x3132, 0x3334, 0x3536, 0x3738, 0x3940, 0x4142, 0x4344]  # TE's example of the CRC
    assert reading([*an520, 0x450B])
    assert not reading([*an520, 0x450A])
