"""`python -m eoprofile`."""

import sys

from eoprofile.cli import main

if __name__ == "__main__":
    sys.exit(main())
