"""The `settlewatch` command: `main` lists the commands, and the other modules hold them."""

import flows  # noqa: F401 (sets the environment before NumPy or Prefect is imported)
