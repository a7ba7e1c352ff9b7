"""The entry point of `python -m ctdo_tools.targets.pico`, which docs/boards.md shows."""

import sys

from ctdo_tools.commands.emulated_pico import main
from ctdo_tools.common.errors import UserError

if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        sys.exit(f"error: {error}")
