"""A night's verdicts as a few readable lines."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from rich.cells import cell_len

from settlewatch.text import printable


def print_verdicts(project: str, night: date, zones: Sequence[Mapping[str, Any]]) -> None:
    print(printable(f"{project}, {night}"))
    name_width = max(cell_len(zone["zone"]) for zone in zones)
    indent = " " * (name_width + 16)
    width = max(shutil.get_terminal_size((1000, 0)).columns - len(indent) - 1, 30)
    for zone in zones:
        name = zone["zone"] + " " * (name_width - cell_len(zone["zone"]))
        lines = textwrap.wrap(zone["reason"], width, break_on_hyphens=False)
        print(printable(f"  {name}  {zone['status']:<10}  " + f"\n{indent}".join(lines)))
