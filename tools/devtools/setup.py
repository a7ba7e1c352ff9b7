"""`make setup`: install the system packages, and build the interpreters that the tests run on."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence

from ctdo_tools.common.console import note
from ctdo_tools.common.errors import Unavailable
from ctdo_tools.targets import mpy_library
from ctdo_tools.targets.emulators import build, debian, pico_firmware

_AVR = ("gcc-avr", "avr-libc")
# For the tests of the C headers. There is nothing to build.
_TOOLCHAINS = {
    "c": ("gcc", "g++", "libc6-dev"),
    "avr": (*_AVR, "simavr"),
    "arduino": (*_AVR, "arduino-core-avr"),
}
NAMES = (*build.RECIPES, *pico_firmware.BUILDS, *build.VERSIONS, *_TOOLCHAINS)


def provide(name: str) -> None:
    """Build an interpreter, or check for a toolchain. Raise Unavailable if it cannot be had."""
    if name in _TOOLCHAINS:
        debian.check(_TOOLCHAINS[name], name)
    else:
        build.interpreter(name)


def let_boards_import_simulations() -> None:
    """Put devtools.simulation among the modules that an emulated board is given."""
    mpy_library.HELPERS += ["devtools/__init__.py", "devtools/simulation/*.py"]


def install(packages: Iterable[str]) -> None:
    """Install what is missing, as root or through sudo that asks no password; else do nothing."""
    missing = debian.missing_packages(packages)
    if not missing or os.environ.get("CTDO_NO_APT") or shutil.which("apt-get") is None:
        return
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if sys.platform != "win32" and os.geteuid() != 0:
        apt = ["sudo", "-n", *apt]
        if not shutil.which("sudo"):
            return
        if subprocess.run([*apt, "-v"], capture_output=True).returncode:
            return
    note(f"installing with apt-get (CTDO_NO_APT=1 turns this off): {' '.join(missing)}")
    subprocess.run([*apt, "update"], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    install_command = [*apt, "install", "-y", "--no-install-recommends", *missing]
    subprocess.run(install_command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


def main(names: Sequence[str]) -> None:
    """Install and build what can be had, and say what cannot."""
    install(
        sorted(
            {
                package
                for name in names
                for package in _TOOLCHAINS.get(name) or build.packages(name)
            }
        )
    )
    for name in names:
        try:
            provide(name)
        except Unavailable as error:
            note(f"not available: {error}")


if __name__ == "__main__":
    main(sys.argv[1:] or NAMES)
