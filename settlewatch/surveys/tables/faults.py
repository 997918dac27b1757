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
    faults = {}
    for i in _unsurveyed(grid, rows, series, plates).tolist():
        faults[i] = tr("The row has no level, and its settlement only repeats the one before.")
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
    if widths[-1] < widths[rows[-21:-1]].min():
        return True
    if all(column != c.index for one in series for c in one.columns.values() if c.role != "remark"):
        return False
    last, *above = grid.lookup(grid.codes[rows[:-22:-1], column])
    above = [cell for cell in above if re.search(r"\d$", cell)]
    if not last or not above:
        return False
    if last.endswith((".", ",")) or (
        len(above) > 2 and _decimals(last) < min(map(_decimals, above))
    ):
        return True
    own = rows[:-1][plates[:-1] == plates[-1]]
    before = grid.lookup(grid.codes[own[-1:], column]) if len(own) else []
    # 175 cut to 17, though not 100 followed by 99.
    digits = re.match(r"-?(\d+)", before[0]) if before else None
    whole = re.fullmatch(r"-?(\d+)", last)
    return bool(
        digits
        and whole
        and len(digits[1]) < 16
        and len(whole[1]) < len(digits[1])
        and 3 * int(whole[1]) < int(digits[1])
    )


def _decimals(cell: str) -> int:
    found = re.search(r"[.,](\d*)$", cell)
    return len(found[1]) if found else 0


def _unsurveyed(grid: Grid, rows: Indices, series: list[Series], plates: Indices) -> Indices:
    """A formula copied down past the last survey shows a plate that has stopped."""
    columns = series[0].columns
    levels = [columns[role].index for role in ("level", "rod_top") if role in columns]
    if len(series) > 1 or "settlement" not in columns or not levels:
        return np.array([], np.intp)
    order = np.argsort(plates, kind="stable")
    settled = grid.codes[rows[order], columns["settlement"].index]
    levelled = (grid.kinds[grid.codes[rows[order, None], levels]] == Kind.NUMBER).any(axis=1)
    ever = np.bincount(plates[order], levelled)[plates[order]] > 1
    repeats = (settled[1:] == settled[:-1]) & (plates[order][1:] == plates[order][:-1])
    unsurveyed = repeats & ever[1:] & ~levelled[1:] & (grid.kinds[settled[1:]] == Kind.NUMBER)
    return np.compress(unsurveyed, order[1:])
