"""PyroScience's Pico-O2, and its other oxygen modules with firmware 4."""

from ctdo import _check
from ctdo.scor import umol_l_from_hpa
from ctdo.sensors import _thermometer
from ctdo.sensors.base import OPTODE_TEMPERATURE, OXYGEN, PHASE, SATURATION, blank, number
from ctdo.sensors.serial import SerialSensor

if False:  # for type checkers; the compiler drops it
    from typing import Any

    from ctdo._types import Steps, Uart, Values
    from ctdo.sensors.base import Sensor

# Places among the 18 results. All but the status are in thousandths.
_STATUS, _PHASE, _HPA, _SATURATION, _TEMPERATURE = 0, 1, 3, 4, 5
_RESULT_COUNT = 18
_NONE = -300000  # as a result, invalid; as the temperature to use, its own Pt100's
_ERRORS = {1 << 2: "a saturated detector", 1 << 4: "a high reference", 1 << 5: "no temperature"}
_WARNINGS = {1 << 1: "a low signal", 1 << 3: "a low reference", 1 << 7: "damp in its case"}
_MAGNIFIED = 1 << 6  # oxygen is in millionths


class PicoO2(SerialSensor):
    """Reads oxygen, temperature and phase from a PyroScience module.

    Its partial pressure is used, which its stored salinity and air pressure do not touch.

    thermometer: for a module with no Pt100, the sensor whose temperature it is sent.
    depth: the pressure correction, as `Compensation` takes it. PyroScience publishes none.
    """

    def __init__(
        self,
        uart: "Uart",
        thermometer: "Sensor | None" = None,
        depth: "str | None" = None,
        **options: "Any",
    ) -> None:
        options.setdefault("command", "MEA 1 45\r" if thermometer else "MEA 1 47\r")
        options.setdefault("timeout_s", 6.0)
        _check.choice("polled", options.setdefault("polled", True), (True,))
        super().__init__(uart, ("oxygen", "optode_temperature", "phase"), **options)
        self.thermometer = _thermometer.checked(thermometer) if thermometer else self
        self.applied["oxygen"] = {"salinity_setting": 0.0, "depth": depth}
        self._sent_milli_c, self._echo = _NONE, b""

    def measure(self) -> "Steps":
        """Send the temperature to use, and then poll.

        It is sent each time, since a restart brings back the temperature that the module has
        saved.
        """
        if self.thermometer is not self:
            t_c = yield from _thermometer.temperature(self.thermometer)
            self._sent_milli_c = round(1000.0 * t_c)
        self._listen()
        setting, self._echo = b"WTM 1 0 0 1 %d" % self._sent_milli_c, b""
        self._uart.write(setting + b"\r")
        while self._echo != setting:
            yield 50
            self._listen()
        yield from super().measure()

    def parse(self, line: bytes) -> "Values | None":
        if line.startswith(b"WTM "):
            self._echo = line.strip()
            return None
        words = line.split()
        if words[:2] != [b"MEA", b"1"] or len(words) != 3 + _RESULT_COUNT:
            raise ValueError("not a measurement")
        results = [number(word) for word in words[3 : 4 + _TEMPERATURE]]
        status = int(results[_STATUS])
        self._check_status(status)
        if self._sent_milli_c != _NONE:
            results[_TEMPERATURE] = self._sent_milli_c
        if _NONE in (results[_HPA], results[_TEMPERATURE]):
            raise ValueError("it flags its oxygen or temperature invalid")
        unit = 1e-6 if status & _MAGNIFIED else 1e-3
        values = blank()
        t_c = values[OPTODE_TEMPERATURE] = results[_TEMPERATURE] / 1000.0
        values[OXYGEN] = umol_l_from_hpa(results[_HPA] * unit, 0.0, t_c)
        values[PHASE], values[SATURATION] = results[_PHASE] / 1000.0, results[_SATURATION] * unit
        return values

    def _check_status(self, status: int) -> None:
        for bit, text in _ERRORS.items():
            if status & bit:
                raise ValueError("it reports " + text)
        self.status_warnings = {
            text: "it reports " + text for bit, text in _WARNINGS.items() if status & bit
        }
