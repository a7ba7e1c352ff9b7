"""A header on an emulated core with nothing else on it, for the tests and the benchmark."""

import os
import re
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ctdo_tools.common.errors import TargetError
from ctdo_tools.targets.base import Rows
from ctdo_tools.targets.c import calls
from ctdo_tools.targets.emulators import micropython_source, pico_firmware
from ctdo_tools.targets.emulators.qemu import qemu_command
from devtools import setup

_HERE = Path(__file__).parent
_ARM = ("arm-none-eabi-gcc", "-mthumb", "-O2", "-fno-math-errno")
COMPILERS = {
    "m0": (*_ARM, "-mcpu=cortex-m0"),
    "m4f": (*_ARM, "-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"),  # which fuses
    "pico": (*_ARM, "-mcpu=cortex-m0plus"),
    "avr": ("avr-gcc", "-mmcu=atmega328p", "-Os"),  # an Arduino Uno
}
_TRIMMED = ("-std=gnu99", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections")


class BareRun(NamedTuple):
    """What a C program computed, and what it cost."""

    results: list[tuple[float, ...]]
    work: int  # of a call on the first row: instructions in QEMU, and elsewhere cycles
    flash: int  # bytes, of the whole program


def _pico_sdk(folder: Path) -> list[str]:
    """Return the flags for the SDK's way into the ROM's floats. As by default, NaNs are lost."""
    sdk = micropython_source.with_rp2_libraries() / "lib/pico-sdk/src"
    (folder / "pico").mkdir()
    for name in ("config_autogen.h", "version.h"):  # CMake would make them
        (folder / "pico" / name).touch()
    layers = ("common", "rp2040", "rp2_common")
    includes = (f"-I{path}" for each in layers for path in sorted(sdk.glob(f"{each}/*/include")))
    wrappers = sdk / "rp2_common/pico_float/float_aeabi_rp2040.S"
    chip = ("-DPICO_RP2040=1", "-DPICO_RP2040_B0_SUPPORTED=0")
    calls.compile_in(folder, [*COMPILERS["pico"], *chip, "-I.", *includes, "-c", str(wrappers)])
    wrapped = re.findall(r"(?m)^wrapper_func\w* (\w+)", wrappers.read_text())
    return [*chip, f"{wrappers.stem}.o", *(f"-Wl,--wrap={name}" for name in wrapped)]


def _linking(board: str, folder: Path) -> list[str]:
    if board == "avr":
        return []
    bare = ["-nostartfiles", "-T", str(_HERE / "harness.ld")]
    if board == "pico":
        return [*bare, "-Wl,-Ttext=0x10000000", *_pico_sdk(folder)]
    return [*bare, "-Wl,-Ttext=0"]


def _emulator(board: str, program: Path) -> Sequence[str | Path]:
    if board == "avr":
        return ["simavr", "--mcu", "atmega328p", "--freq", "16000000", program]
    if board == "pico":
        return ["node", _HERE / "rp2040.cjs", program.with_suffix(".bin")]
    return [*qemu_command(board, program, counting=True), "-serial", "none"]


def run(board: str, header: str, function: str, rows: Rows) -> BareRun:
    """Call a function of calls.c on each row. An AVR's flash holds about 6000 floats."""
    setup.provide(board)
    with tempfile.TemporaryDirectory(prefix="ctdo-") as work:
        folder, width = Path(work), len(rows[0])
        words = (struct.unpack(f"<{width}I", struct.pack(f"<{width}f", *row)) for row in rows)
        lines = (f"{{{', '.join(map(hex, row))}}},\n" for row in words)
        (folder / "rows.inc").write_text("".join(lines))
        command = [*COMPILERS[board], *_TRIMMED, "-I.", f"-DCALL={function}", f"-DINPUTS={width}"]
        command += [*calls.sources(header, folder), str(_HERE / "harness.c")]
        calls.compile_in(folder, [*command, *_linking(board, folder), "-lm", "-o", "a.elf"])
        copy = command[0].replace("gcc", "objcopy")
        calls.compile_in(folder, [copy, "-O", "binary", "-j", ".text", "a.elf", "a.bin"])
        modules = pico_firmware.emulator_environment("rp2040") if board == "pico" else {}
        ran = subprocess.run(
            _emulator(board, folder / "a.elf"),
            env=os.environ | modules,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        flash = (folder / "a.bin").stat().st_size
    # simavr colours its lines.
    printed = re.findall(r"\b[0-9a-f]{8}\b", re.sub(r"\033\[\d+m", "", ran.stderr))
    if len(printed) != 1 + calls.OUTPUTS * len(rows):
        raise TargetError(f"the C program stopped early on {board}: {ran.stderr[-200:]}")
    results = struct.iter_unpack(f">{calls.OUTPUTS}f", bytes.fromhex("".join(printed[1:])))
    return BareRun(list(results), int(printed[0], 16), flash)
