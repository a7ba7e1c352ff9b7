"""Ways to feed a driver bytes or step its measurement, with no instrument around it."""

import math
import random
import re

from ctdo.sensors.base import CHANNELS
from fuzz import NoPort
from helpers.support import shared

UMOL_PER_ML, UMOL_PER_MG = 44.6596, 1000 / 31.9988  # UNESCO (1981), annex 2
CTP = ("temperature", "conductivity", "pressure")
OPTODE = ("oxygen", "saturation", "optode_temperature", "phase")


def named(values):
    """Return a reading as a dict by channel, without its NaNs."""
    pairs = zip(CHANNELS, values, strict=True)
    return {name: value for name, value in pairs if not math.isnan(value)}


def ctd(*values, **more):
    """Return the named reading with these values of CTP."""
    return dict(zip(CTP, values, strict=True)) | more


def optode(*values):
    """Return the named reading with these values of OPTODE, of which None is left out."""
    return {name: value for name, value in zip(OPTODE, values, strict=True) if value is not None}


def streaming(make, **settings):
    """Make a serial driver that takes whatever it is fed."""
    return make(NoPort(), polled=False, **settings)


def readings(driver, chunks):
    """Feed a driver these bytes, and return all that it publishes."""
    found = []
    driver.publish = found.append
    for chunk in (b"\n", *chunks):
        driver.feed(chunk)
    return found


def only_reading(driver, line):
    """Feed a driver a line that must count as one good reading, and return that by name."""
    driver.feed(b"\r\n" + line + b"\r\n")
    assert (driver.good, driver.bad) == (1, 0), driver.problem
    return named(driver.reading(0))


def check_no_reading(driver, line, problem):
    """Check that a line gives no reading, and counts as bad only if it has this problem."""
    found = readings(driver, [line + b"\r\n"])
    assert found == [], found
    assert problem in driver.problem, driver.problem
    assert driver.bad == bool(problem), driver.bad


def splits(data):
    """Yield the bytes whole, and then in random chunks of three sizes."""
    rng = random.Random(3)
    yield [data]
    for longest in (1, 7, 300):
        chunks, at = [], 0
        while at < len(data):
            chunks.append(data[at : (at := at + rng.randint(1, longest))])
        yield chunks


def captured(file, make, **settings):
    """Return the readings in a real capture, which must not depend on how its bytes are split."""
    data = shared(f"reference/data/serial/{file}").read_bytes()
    # Remove the time stamps of the program that captured it.
    data = re.sub(rb"(?m)^(\d{4}/\S+ \S+ (\[\S+?\]:)?|\d{10}\S+\t\S+\t[yn]\t)", b"", data)
    whole, *pieces = (readings(streaming(make, **settings), chunks) for chunks in splits(data))
    assert all(repr(each) == repr(whole) for each in pieces), file
    return whole


def measured(time, sensor):
    """Step one measurement as the loop does, and return its reading by name, or None."""
    sensor.clock = lambda: time.now
    sensor.request(time.now)
    while sensor.busy():
        time.now = sensor.due_ms
        sensor.service()
    values = sensor.reading(time.now)
    return values and named(values)
