import sys

from ctdo_tools.cli import main

sys.exit(main())
