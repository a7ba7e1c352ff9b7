# For type checkers only: what drivers and the loop ask of the hardware that they are handed.
from collections.abc import Callable, Generator
from typing import Any, Protocol, TypeAlias

Result: TypeAlias = tuple[float, float, float, float, int]
Kernel: TypeAlias = Callable[[float, float, float, float], Result]
Steps: TypeAlias = Generator[int]
Values: TypeAlias = list[float]
Settings: TypeAlias = dict[str, Any]

class Uart(Protocol):
    def any(self) -> int: ...
    def read(self, count: int, /) -> bytes | None: ...
    def write(self, data: bytes, /) -> int | None: ...

class I2c(Protocol):
    def writeto(self, address: int, data: bytes, /) -> int | None: ...
    def readfrom(self, address: int, count: int, /) -> bytes: ...
