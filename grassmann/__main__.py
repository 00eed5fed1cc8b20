"""`python -m grassmann`."""

import sys

from grassmann.cli import main

if __name__ == "__main__":
    sys.exit(main())
