"""Packages from npm, fetched once into the cache. None of their install scripts is run."""

import functools
from pathlib import Path

from ctdo_tools.common import cache

PACKAGES = ("nodejs", "npm")
_OPTIONS = ("--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock")


@functools.cache
def node_modules(name: str, package: str) -> Path:
    """The folder that holds `package`, which gives its exact version, as in `left@1.0.0`."""

    def fetch(folder: Path) -> None:
        cache.run(["npm", "install", "--prefix", str(folder), *_OPTIONS, package], folder)

    return cache.made(name, package, fetch, f"downloading {package} from npm") / "node_modules"
