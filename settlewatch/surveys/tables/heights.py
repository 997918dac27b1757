"""A column headed only "Height": the plate's own level, or the fill beside it."""

from dataclasses import replace

import numpy as np

from settlewatch.surveys.headings import READINGS
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Kind
from settlewatch.surveys.tables.implied import METRES
from settlewatch.surveys.tables.keys import key_cells, row_times
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.values import read_values

_THINNEST_LIFT_M = 0.2
_HIGHEST_FILL_M = 30
_MOST_FALLS = 0.2  # of the steps; a level falls at nearly every survey, and fill when taken off


def is_bare_height(column: Column) -> bool:
    """Whether its heading does not say of what it is the height."""
    heading = column.heading
    return heading.meanings - {"current", "cumulative"} == {"height"} and not column.plate


def with_fill_height(grid: Grid, block: Block, layout: Layout, source: Source) -> Layout:
    """Beside other readings, a height that rises in lifts and does not sink is the fill's."""
    height = next((c for c in layout.values if is_bare_height(c) and c.holds == Kind.NUMBER), None)
    others = [c for c in layout.values if c is not height and c.holds != Kind.TEXT]
    if not (height and layout.timed and any(c.role in READINGS or c.plate for c in others)):
        return layout
    if not any(c.role == "fill" and c.holds == Kind.NUMBER for c in others) and _is_fill(
        grid, block, layout, height, source
    ):
        meanings = frozenset({"fill"})
    elif sum(bool(c.plate) for c in others) > 1:
        meanings = height.heading.meanings | {"other"}  # one level cannot be several plates'
    else:
        return layout
    meant = replace(height, heading=replace(height.heading, meanings=meanings))
    return Layout(layout.keys, [meant if c is height else c for c in layout.values])


def _is_fill(grid: Grid, block: Block, layout: Layout, column: Column, source: Source) -> bool:
    numbers = read_values(grid, grid.codes[block.rows, column.index], source).numbers
    height_m = numbers * METRES.get(column.heading.unit or "m", np.nan)
    named = "plate" in layout.keys
    plates = key_cells(grid, block.rows, layout, "plate") if named else np.zeros(len(numbers))
    order = np.lexsort((row_times(grid, block.rows, layout, source, None), plates))
    order = order[~np.isnan(height_m[order])]
    height_m, same = height_m[order], np.diff(plates[order]) == 0
    steps_m = np.diff(height_m)[same]
    if not len(steps_m) or height_m.min() < 0 or height_m.max() > _HIGHEST_FILL_M:
        return False
    from_nought = (height_m[np.r_[True, ~same]] == 0).all()
    steady = from_nought or (steps_m < 0).mean() <= _MOST_FALLS
    return bool(steady and steps_m[steps_m > 0].sum() >= _THINNEST_LIFT_M)
