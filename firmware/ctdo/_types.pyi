# For type checkers only: the shapes of what the layers pass to each other.
from collections.abc import Callable, Generator, Sequence
from typing import Any, Protocol, TypeAlias, TypedDict

Result: TypeAlias = tuple[float, float, float, float, int]
Kernel: TypeAlias = Callable[[float, float, float, float], Result]
Steps: TypeAlias = Generator[int]
Values: TypeAlias = list[float]  # a reading, in the order of sensors.base.CHANNELS
Inputs: TypeAlias = list[float]  # of a sample: the MEASURED channels, then the oxygen's age
Water: TypeAlias = tuple[float, float, float]  # mS/cm, °C and sea pressure
Clock: TypeAlias = Callable[[], int]  # gives the instrument's time: milliseconds since the start
OnFault: TypeAlias = Callable[[Exception], None]  # counts an error that must not stop the loop

class Uart(Protocol):
    def any(self) -> int: ...
    def read(self, count: int, /) -> bytes | None: ...
    def write(self, data: bytes, /) -> int | None: ...

class I2c(Protocol):
    def writeto(self, address: int, data: bytes, /) -> int | None: ...
    def readfrom(self, address: int, count: int, /) -> bytes: ...

class Stream(Protocol):
    def write(self, data: bytes, /) -> int | None: ...

class Time(Protocol):
    def ticks_ms(self) -> Any: ...
    def ticks_diff(self, new: Any, old: Any, /) -> int: ...
    def sleep_ms(self, ms: int, /) -> None: ...
    def gmtime(self) -> tuple[int, ...]: ...
    def time_ns(self) -> int: ...

class WallClock(Protocol):
    def read(self) -> tuple[int, str]: ...
    def set(self, time_s: int, /) -> None: ...

class OxygenApplied(TypedDict, total=False):  # the arguments of Compensation
    salinity_setting: float | None
    fit: str
    depth: str | None
    reference_dbar: float
    vapour: bool

class Applied(TypedDict, total=False):
    oxygen: OxygenApplied | None
    absolute_pressure: bool
    thermal_mass: bool

class PolynomialArguments(TypedDict):  # an entry of CALIBRATION
    inputs: Sequence[tuple[str, float]]
    terms: Sequence[Sequence[float]]

class Limits(TypedDict, total=False):  # the arguments of Tests
    suspect: tuple[float, float] | None
    fail: tuple[float, float] | None
    spike: tuple[float, float] | None
    flat_s: tuple[float, float] | None
    flat_tolerance: float
    flat_floor: float | None

class Settings(TypedDict):  # what a log's header holds
    name: str
    kernel: str
    interval_ms: int
    watchdog_ms: int | None
    air_hpa: float
    salinity: float | None
    pressure_dbar: float | None
    calibration: dict[str, PolynomialArguments]
    optode: dict[str, object] | None
    oxygen_offset: float
    oxygen_gain: float
    response_time_s: float | None
    thermal_mass: tuple[float, float] | None
    pairing_s: float | None
    limits: dict[str, Limits]
    log_folder: str | None
    log_sync_s: int
    measured: list[str]
    applied: Applied
    drivers: list[str]
    reset: str
    board: str  # if the port has an id
    clock_set: int  # if the board knows when that was
    # Only where the config has some setting for a deployment:
    align: bool
    autostart: bool
    burst: int
    burst_ms: int
    clock: str | None
    deep_sleep: str | None
    extras: list[str]
    log_format: str
    power: bool
    stop_below: tuple[str, float] | None
    warm_up_ms: int

class Hardware(TypedDict):
    sensors: Sequence[Any]  # of sensors.base.Sensor, whose module imports this one
    log_mount: Callable[[], object] | None
    output: Stream | None
    sleep: Callable[[int], object] | None
    # As in Settings:
    clock: Any
    commands: Uart | None
    deep_sleep: Any
    extras: dict[str, tuple[Callable[[], float], int]]
    on_record: Callable[[dict[str, float | None]], object] | None
    power: Callable[[int], object] | None
