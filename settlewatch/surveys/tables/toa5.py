"""Campbell Scientific's TOA5: a line of names, one of units, one of processing, then the rows."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from settlewatch.surveys.headings import Heading, read_heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.grid import Grid, Kind
from settlewatch.surveys.tables.header import heading_of
from settlewatch.surveys.tables.title import Title

_FIRST_ROWS = 20
_KEYS = {"TS": "date", "TIMESTAMP": "date", "RN": "serial", "RECORD": "serial"}
_READINGS = ("", "smp", "avg", "med")  # the others are extremes, totals and deviations


def toa5_block(grid: Grid, source: Source) -> Block | None:
    """The table, if the sheet is a TOA5 file. Its first line may be gone, or have others above."""
    firsts = [cell.upper() for cell in grid.lookup(grid.codes[:_FIRST_ROWS, 0])]
    tops = [i for i, pair in enumerate(pairwise(firsts)) if pair == ("TIMESTAMP", "TS")]
    tops += [i + 1 for i, first in enumerate(firsts) if first == "TOA5"]
    top = next(iter(tops), None)
    if top is None or len(grid.codes) < top + 3:
        return None
    names, units, processing = (grid.row(top + i) for i in range(3))
    has_processing = grid.kinds[grid.codes[top + 2, 0]] == Kind.BLANK
    headings = [
        _heading(name, unit, how if has_processing else "", source)
        for name, unit, how in zip(names, units, processing, strict=True)
    ]
    body = top + 2 + has_processing
    rows = body + np.flatnonzero(grid.codes[body:].any(axis=1))
    return Block(Title([]), range(top, top + 1), headings, rows)


def _heading(name: str, unit: str, processing: str, source: Source) -> Heading:
    if key := _KEYS.get(unit.upper()) or _KEYS.get(name.upper()):
        return Heading(name, frozenset({key}))
    heading = heading_of(name, source)
    if not heading.chosen:
        heading = replace(
            read_heading(re.sub(r"[_ ](Avg|Med|Smp)\b", "", name, flags=re.I)), text=heading.text
        )
        if processing.lower() not in _READINGS:
            heading = replace(heading, meanings=frozenset({"summary"}))
    if not unit:
        return heading
    # This line holds nothing but units, so one that we do not know is still no length.
    known = read_heading(f"({unit})").unit or "other"
    if known in ("other", "rate") and heading.role != "rate":
        heading = replace(heading, meanings=frozenset({known}), chosen=False)
    return replace(heading, unit=known)
