"""`python -m twin`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # The working folder may hold a `scenarios` or `solvers` of the user's own.
    sys.path[:1] = [str(Path(__file__).resolve().parent.parent)]

    from twin.cli import main

    main()
