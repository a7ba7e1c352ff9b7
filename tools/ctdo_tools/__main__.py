"""`python -m ctdo_tools` is the `ctdo` command."""

import sys

from ctdo_tools.cli import main

sys.exit(main())
