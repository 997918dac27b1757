"""Rows whose numbers read well and are wrong all the same."""

import re

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.grid import Grid, Indices, Kind
from settlewatch.surveys.tables.quantities import Series


def faulty_rows(
    grid: Grid, block: Block, rows: Indices, series: list[Series], plates: Indices
) -> dict[int, str]:
    """The reason for each such row, by its position in `rows`."""
    faults: dict[int, str] = {}
    if grid.widths is None:
        return faults
    for i in _shifted(grid, grid.widths, block, rows).tolist():
        faults[i] = tr(
            "The row has more or fewer fields than the header, so its columns may have shifted. "
            "Put quotes round numbers that hold a comma."
        )
    if _is_cut(grid, grid.widths, rows, series, plates):
        faults[len(rows) - 1] = tr(
            "The last row looks cut off. If the file is whole, end that row with a line break."
        )
    return faults


def _shifted(grid: Grid, widths: Indices, block: Block, rows: Indices) -> Indices:
    usual = int(np.bincount(widths[rows]).argmax())
    named = int(widths[block.header].max()) if block.header else usual
    kinds = grid.kinds[grid.codes[rows, max(named - 1, 0) :]] == Kind.NUMBER
    ends_in_remark = named <= len(block.headings) and block.headings[named - 1].role == "remark"
    shifted = kinds[:, 0 if ends_in_remark else 1 :].any(axis=1) & (widths[rows] > named)
    shifted |= (
        kinds[:, 0]
        & (widths[rows] > max(named, usual))
        & ~grid.codes[rows, named:].any(axis=1)
        & _mostly_blank(grid, rows, named - 1)
    )
    if grid.separator.startswith(" "):
        # Blanks cannot mark an empty field.
        shifted |= widths[rows] < min(named, usual) - ends_in_remark
    return np.flatnonzero(shifted)


def _mostly_blank(grid: Grid, rows: Indices, column: int) -> bool:
    return bool((grid.codes[rows, column] == 0).mean() > 0.5)


def _is_cut(
    grid: Grid, widths: Indices, rows: Indices, series: list[Series], plates: Indices
) -> bool:
    """Whether a file that was caught half copied ends inside this table's last row."""
    if not grid.cut_short or rows[-1] != len(widths) - 1 or len(rows) < 2:
        return False
    column = int(widths[-1]) - 1
    recent = rows[-21:-1]
    # Someone typing leaves off the last fields if they are mostly empty, as the remark is.
    is_short = widths[-1] < widths[recent].min()
    if is_short and grid.codes[recent, column + 1 :].any(1).mean() > 0.5:
        return True
    read = {c.index: c for one in series for c in one.columns.values() if c.role != "remark"}
    last, *above = grid.lookup(grid.codes[rows[:-22:-1], column])
    above = [cell for cell in above if re.search(r"\d$", cell)]
    if column not in read or not last or not above:
        return False
    own = rows[:-1][plates[:-1] == plates[-1]]
    before = grid.lookup(grid.codes[own[-1:], column])[0] if len(own) else ""
    lenient = read[column].heading.unit == "mm" and not is_short
    return _is_half_a_number(last, before, above, lenient)


def _is_half_a_number(last: str, before: str, above: list[str], lenient: bool) -> bool:
    """`before` is the same plate's last reading, and `above` are the column's latest cells."""
    usual_decimals = min(map(_decimals, above))
    whole, digits = re.fullmatch(r"-?(\d{1,15})", last), re.match(r"-?(\d{1,15})", before)
    if whole and digits:
        now, then = int(whole[1]), int(digits[1])
        if len(whole[1]) < len(digits[1]) and 3 * now < then:
            return True  # 175 cut to 17, though not 100 followed by 99
        if lenient and usual_decimals == 1 and now >= then > 1:
            return False  # 13 after 12.5: people leave off ".0", and a cut would cost under 1 mm
    return last.endswith((".", ",")) or (len(above) > 2 and _decimals(last) < usual_decimals)


def _decimals(cell: str) -> int:
    found = re.search(r"[.,](\d*)$", cell)
    return len(found[1]) if found else 0
