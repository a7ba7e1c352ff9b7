"""Write the lists of files that `mpremote mip install` reads: `make generate`."""

import json
from collections.abc import Iterable
from pathlib import PurePosixPath

import ctdo
from ctdo_tools.common import paths
from ctdo_tools.device.transport import mpy_compiler


def _text(names: Iterable[str]) -> str:
    urls = ",\n".join(f"    {json.dumps([name, f'firmware/{name}'])}" for name in names)
    return f'{{\n  "version": "{ctdo.__version__}",\n  "urls": [\n{urls}\n  ]\n}}\n'


def packages() -> dict[str, str]:
    """Return the text of each list, by its file's name."""
    names = mpy_compiler.firmware_sources()
    equations = [name for name in names if PurePosixPath(name).parent.name in ("ctdo", "_folded")]
    equations += ["ctdo/corrections/__init__.py", "ctdo/corrections/compensation.py"]
    return {"package.json": _text(names), "equations.json": _text(equations)}


if __name__ == "__main__":
    for file_name, text in packages().items():
        paths.project_file(file_name).write_text(text)
