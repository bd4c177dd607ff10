"""`python -m montelab` is the `montelab` command."""

import sys

from montelab.cli import main

if __name__ == "__main__":
    sys.exit(main())
