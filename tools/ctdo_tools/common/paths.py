"""Where the files that are not Python packages are: main.py, the boards and the examples."""

import site
import sysconfig
from pathlib import Path

_ABOVE = Path(__file__).parents[3]
CHECKOUT = _ABOVE if (_ABOVE / "firmware" / "ctdo").is_dir() else None


def project_file(name: str) -> Path:
    """Return a file by its path in the checkout, from there or from where pip put it."""
    if CHECKOUT:
        return CHECKOUT / name
    bases = (sysconfig.get_path("data"), site.getuserbase())
    found = [Path(base, "share", "ctdo", name) for base in bases]
    return next((path for path in found if path.exists()), found[0])
