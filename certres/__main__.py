"""`python -m certres`."""

import sys

from certres.cli import main

if __name__ == "__main__":
    sys.exit(main())
