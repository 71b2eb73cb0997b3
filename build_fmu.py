"""Build a pack's FMU: the same as `cellfmu build`."""

import sys

from cellfmu.cli import main

if __name__ == "__main__":
    sys.exit(main(["build", *sys.argv[1:]]))
