"""Packages from npm, fetched once into the cache. None of their install scripts is run."""

import functools
from pathlib import Path

from ctdo_tools.common import cache

PACKAGES = ("nodejs", "npm")
_OPTIONS = ("--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock")


@functools.cache
def node_modules(name: str, package: str) -> Path:
    """Return the folder that holds `package`, which gives its exact version: `left@1.0.0`."""

    def fetch(folder: Path) -> None:
        cache.run(["npm", "install", "--prefix", str(folder), *_OPTIONS, package], folder)

    notice = f"downloading {package} from npm"
    return cache.cached_folder(name, package, fetch, notice) / "node_modules"
