"""A night's verdicts as a few readable lines."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from rich.cells import cell_len, set_cell_size

from settlewatch.language import catalogue
from settlewatch.text import printable

_STATUS_WIDTH = 10


def print_verdicts(
    project: str, night: date, zones: Sequence[Mapping[str, Any]], language: str
) -> None:
    print(printable(f"{project}, {night}"))
    name_width = max(cell_len(zone["zone"]) for zone in zones)
    indent = " " * (name_width + _STATUS_WIDTH + 6)
    # In a log or a pipe each zone keeps to one line.
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 1000
    width = max(columns - len(indent) - 1, 30)
    for zone in zones:
        # Not `status_name`, whose package would make `status` wait for SciPy.
        status = catalogue(language).get(zone["status"], zone["status"])
        start = (
            f"  {set_cell_size(zone['zone'], name_width)}  {set_cell_size(status, _STATUS_WIDTH)}  "
        )
        # A Chinese character takes two columns.
        characters = width * len(zone["reason"]) // max(cell_len(zone["reason"]), 1)
        lines = textwrap.wrap(zone["reason"], max(characters, 1), break_on_hyphens=False)
        print(printable(start + f"\n{indent}".join(lines)))
