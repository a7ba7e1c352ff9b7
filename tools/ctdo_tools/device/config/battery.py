"""What a config draws from its battery, on average. docs/plan.md gives the figures' sources."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ctdo_tools.device.config import disk_space
from ctdo_tools.device.config.board_folder import Board
from ctdo_tools.device.config.check import Config

_REPORTED, _GUESS = "as others report", "a guess: replace it"
# In mA, by chip. Not one of them was measured with ctdo.
_IDLE_MA = {"rp2040": 20, "stm32f405": 20, "esp32": 33}
_LIGHT_SLEEP_MA = {"rp2040": 3.7, "rp2350": 4, "stm32f405": 0.5, "esp32": 8.7}
_DEEP_SLEEP_MA = {"rp2040": 1.35, "rp2350": 4, "stm32f405": 0.006, "esp32": 7.6}
# A Pico that was unplugged while running keeps its USB clock on in sleep, until it restarts.
_PICO_LIGHT = "as others report after USB; 1.35 if restarted on its battery"
_MODES = {"light": "SLEEP", "board": "DEEP_SLEEP", "alarm": "DEEP_SLEEP, with its power cut"}
_BOARD_MA, _SENSOR_MA, _CUT_MA, _CARD_MA = 25.0, 20.0, 0.01, 0.2
_POLL_S, _RECORD_S = 2.0, 0.1
_BOOT_S = 3.0  # the firmware wakes this long before it needs to
_LONGEST_DEEP_S = 3600
# For less than these the firmware does not sleep, or switch the sensors off.
_SHORTEST_S = {"light": 0.5, "deep": 4.0, "off": 2.0}
ASSUMPTIONS = {
    "awake_ma": "the board's current while awake",
    "asleep_ma": "the board's current in the config's kind of sleep",
    "sensors_ma": "of all the sensors together, while they have power",
    "other_ma": "what else is always drawn, such as by a regulator (default 0)",
    "poll_s": "from asking the sensors to having the record",
    "boot_s": "each boot of DEEP_SLEEP",
    "awake_s": "the board's whole time awake at each wake",
    "sensors_s": "the time for which POWER is on at each wake",
}


class Assumption(NamedTuple):
    """A figure that the estimate rests on, and where it came from."""

    value: float
    basis: str


class Load(NamedTuple):
    """Something that draws a current for part of the time."""

    name: str
    ma: float
    share: float  # of the time


class Budget:
    """The `loads` on a battery, and their `assumptions`. `given` replaces any of ASSUMPTIONS."""

    def __init__(
        self, board: Board, config: Config, given: Mapping[str, float], samples_a_day: float | None
    ) -> None:
        self.assumptions: dict[str, Assumption] = {}
        self._given, self._board, self._config = given, board, config
        wake_ms, self._burst = disk_space.wakes(config.settings, samples_a_day)
        self._period_s = wake_ms / 1000
        self.loads = [load for load in self._loads() if load.share]

    def mean_ma(self) -> float:
        """Return the mean current of all the loads together."""
        return sum(load.ma * load.share for load in self.loads)

    def _assume(self, name: str, default: float, basis: str) -> float:
        given = self._given.get(name)
        found = Assumption(default, basis) if given is None else Assumption(given, "given")
        self.assumptions[name] = found
        return found.value

    def _poll_s(self) -> float:
        polls = any(sensor.polled for sensor in self._config.hardware["sensors"])
        return self._assume("poll_s", _POLL_S if polls else _RECORD_S, _GUESS)

    def _sampling_s(self) -> float:
        """Return the time from the start of the warm-up to the last record of the burst."""
        settings = self._config.settings
        waits_ms = settings.get("warm_up_ms", 0) + (self._burst - 1) * settings.get("burst_ms", 0)
        return waits_ms / 1000 + self._poll_s()

    def _awake(self) -> tuple[str, float]:
        """Return the kind of sleep that there is time for, if any, and a wake's seconds."""
        settings, period_s = self._config.settings, self._period_s
        deep = settings.get("deep_sleep")
        if deep and period_s - self._sampling_s() - _BOOT_S >= _SHORTEST_S["deep"]:
            boots = 1
            if deep == "board":  # a reset stops the watchdog, and a long sleep is in pieces
                boots = math.ceil(period_s / _LONGEST_DEEP_S)
                boots += 1 if settings["watchdog_ms"] else 0
            boot_s = self._assume("boot_s", _BOOT_S, "what the firmware allows")
            basis = f"warm-up, burst, poll and {boots} boot{'s' if boots > 1 else ''}"
            return deep, self._assume("awake_s", self._sampling_s() + boots * boot_s, basis)
        if self._config.hardware["sleep"]:
            # With no sensors to keep warm, it also sleeps within a burst.
            busy_s = self._sampling_s()
            busy_s = busy_s if settings.get("power") else min(busy_s, self._burst * self._poll_s())
            busy_s = self._assume("awake_s", busy_s, "warm-up, burst and poll")
            if period_s - busy_s >= _SHORTEST_S["light"]:
                return "light", busy_s
        return "", period_s

    def _asleep_ma(self, mode: str) -> float:
        if mode == "alarm":
            return self._assume("asleep_ma", _CUT_MA, _GUESS)
        board_ma = (_LIGHT_SLEEP_MA if mode == "light" else _DEEP_SLEEP_MA).get(self._board.chip)
        if board_ma is None:
            return self._assume("asleep_ma", _BOARD_MA, _GUESS)
        if disk_space.on_card(self._config.settings, self._config.hardware):
            board_ma += _CARD_MA
        basis = _PICO_LIGHT if (self._board.chip, mode) == ("rp2040", "light") else _REPORTED
        return self._assume("asleep_ma", board_ma, basis)

    def _loads(self) -> Iterator[Load]:
        idle_ma = _IDLE_MA.get(self._board.chip)
        awake_ma = self._assume("awake_ma", idle_ma or _BOARD_MA, _REPORTED if idle_ma else _GUESS)
        mode, awake_s = self._awake()
        awake = min(awake_s / self._period_s, 1.0)
        yield Load("board, awake", awake_ma, awake)
        if mode:
            yield Load(f"board, in {_MODES[mode]}", self._asleep_ma(mode), 1 - awake)
        powered = 1.0
        if self._config.settings.get("power"):
            on_s = self._assume("sensors_s", self._sampling_s(), "warm-up, burst and poll")
            powered = on_s / self._period_s if self._period_s - on_s > _SHORTEST_S["off"] else 1.0
        guess_ma = _SENSOR_MA * len(self._config.hardware["sensors"])
        yield Load("sensors", self._assume("sensors_ma", guess_ma, _GUESS), powered)
        if other_ma := self._assume("other_ma", 0.0, "none for a regulator or line drivers"):
            yield Load("other", other_ma, 1.0)
