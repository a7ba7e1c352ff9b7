"""Write package.json, which `mpremote mip install` reads: `make generate`."""

import json

import ctdo
from ctdo_tools import paths
from ctdo_tools.targets import bundle


def text() -> str:
    urls = ",\n".join(
        f"    {json.dumps([name, f'firmware/{name}'])}" for name in bundle.firmware_sources()
    )
    return f'{{\n  "version": "{ctdo.__version__}",\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    paths.project_file("package.json").write_text(text())
