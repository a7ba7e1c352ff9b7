"""What the builds take from Debian: compilers, emulators, and the sources of MicroPython."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ctdo_tools.common.cache import announce, cache_dir
from ctdo_tools.common.errors import Unavailable

HOST_COMPILER = ("make", "gcc", "libc6-dev", "xz-utils")
ARM_COMPILER = ("gcc-arm-none-eabi", "libnewlib-arm-none-eabi")
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")

_SOURCE_SUITE = "trixie"  # holds MicroPython 1.25.0; Debian 12 has no package
_SOURCE_AS_BINARY = ("pico-sdk", "tinyusb")  # NAME-source installs it in /usr/src
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
_PROGRAMS = {
    "gcc-arm-none-eabi": "arm-none-eabi-gcc",
    "gcc-avr": "avr-gcc",
    "xz-utils": "xz",
    "nodejs": "node",
}
_HEADERS_OF = {
    "libc6-dev": "gcc",
    "libnewlib-arm-none-eabi": "arm-none-eabi-gcc",
    "avr-libc": "avr-gcc",
}


def _present(package: str) -> bool:
    """Return whether a package's tools work, so that another package manager's count too."""
    if package == "arduino-core-avr":
        return ARDUINO.is_dir()
    compiler = _HEADERS_OF.get(package)
    if compiler is None:
        return shutil.which(_PROGRAMS.get(package, package)) is not None
    if shutil.which(compiler) is None:
        return False
    probe = subprocess.run([compiler, "-E", "-"], input=b"#include <math.h>", capture_output=True)
    return probe.returncode == 0


def missing_packages(packages: Iterable[str]) -> list[str]:
    """Return those of the packages that are not installed."""
    return [package for package in packages if not _present(package)]


def check(packages: Iterable[str], purpose: str) -> None:
    """Raise Unavailable, with the command to install them, if any packages are missing."""
    if missing := missing_packages(packages):
        raise Unavailable(f"{purpose} needs `sudo apt-get install {' '.join(missing)}`")


def _no_source(cause: str) -> Unavailable:
    return Unavailable(
        f"cannot get MicroPython's source ({cause}): "
        "run `export MICROPYTHON_SRC=<a MicroPython 1.25 source tree>`"
    )


def _run(command: list[str], folder: Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        raise _no_source(result.stderr.strip().rpartition("\n")[2])
    return result.stdout


def _mirror(folder: Path) -> str:
    # --no-release-info also answers on a machine that has never run `apt-get update`.
    listing = ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"]
    for uri in _run(listing, folder).split():
        if uri.rstrip("/").endswith(("/debian", "/debian.list")):
            return uri
    raise _no_source("apt lists no Debian mirror")


def _private_apt(work: Path) -> list[str]:
    """Return the command for an apt that knows _SOURCE_SUITE. The system's is left untouched."""
    for folder in ("lists/partial", "cache/archives/partial"):
        (work / folder).mkdir(parents=True)
    entry = f"[signed-by={_KEYRING}] {_mirror(work)} {_SOURCE_SUITE} main\n"
    (work / "sources.list").write_text(f"deb {entry}deb-src {entry}")
    apt = ["apt-get", "-o", f"Dir::Etc::sourcelist={work}/sources.list"]
    apt += ["-o", "Dir::Etc::sourceparts=-", "-o", f"Dir::State::lists={work}/lists"]
    apt += ["-o", f"Dir::Cache={work}/cache"]
    _run([*apt, "update"], work)
    return apt


def _unpacked(apt: list[str], name: str, work: Path) -> Path:
    folder = work / name
    folder.mkdir()
    if name in _SOURCE_AS_BINARY:
        _run([*apt, "download", f"{name}-source"], work)
        _run(["dpkg-deb", "-x", next(work.glob(f"{name}-source_*.deb")).name, name], work)
        return folder / "usr/src" / name
    _run([*apt, "source", "--download-only", name], work)
    archive = next(p for p in work.glob(f"{name}_*.orig.tar.*") if p.suffix != ".asc")
    _run(["tar", "xf", archive.name, "-C", name, "--strip-components=1"], work)
    return folder


def fetch_sources(folders: dict[str, Path]) -> None:
    """Unpack each project's source, by its name in Debian, as its folder: whole, or not at all."""
    if shutil.which("apt-get") is None:
        raise _no_source("this is not Debian")
    announce(f"downloading the source of {', '.join(folders)} from Debian", cache_dir())
    with tempfile.TemporaryDirectory(dir=cache_dir()) as work:
        apt = _private_apt(Path(work))
        for name, folder in folders.items():
            _unpacked(apt, name, Path(work)).rename(folder)
