"""`python -m ctdo_tools.targets [NAME ...]`: the Makefile's set-up step."""

import sys

from ctdo_tools.targets.build import main

main(sys.argv[1:])
