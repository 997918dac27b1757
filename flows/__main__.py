"""`python -m flows`, for when the `settlewatch` script is not on the PATH."""

import sys

from settlewatch_app.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
