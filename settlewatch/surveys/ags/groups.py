"""The syntax of AGS4: each group is a GROUP row, then HEADING, UNIT, TYPE and DATA rows."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Grid

_FIRST_ROWS = 20


@dataclass(frozen=True)
class Row:
    """One DATA row. A heading that its group lacks gives ""."""

    number: int
    cells: dict[str, str]
    units: dict[str, str]
    whole: bool  # it has a field for each heading, and was not cut off

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")


@dataclass
class _Group:
    name: str
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    data: list[tuple[int, list[str]]] = field(default_factory=list)


def is_ags(grid: Grid) -> bool:
    """Whether a sheet starts as AGS4 or AGS3 does."""
    firsts = [cell.upper() for cell in grid.lookup(grid.codes[:_FIRST_ROWS, 0]) if cell]
    return {"GROUP", "HEADING"} <= set(firsts) or "**PROJ" in firsts


def read_groups(grid: Grid, wanted: tuple[str, ...], source: Source) -> dict[str, list[Row]]:
    """The DATA rows of the wanted groups. A group may come twice, and its rows in any order.

    Raises:
        SurveyError: The file is AGS3.
    """
    groups: list[_Group] = []
    for i, first in enumerate(cell.upper() for cell in grid.lookup(grid.codes[:, 0])):
        if first == "**PROJ":
            raise source.error(tr("it is AGS3, which is not read. Export it again as AGS4."))
        if first == "GROUP":
            groups.append(_Group("".join(grid.row(i)[1:2]).upper()))
        elif groups and groups[-1].name in wanted and first != "TYPE" and grid.codes[i].any():
            cells = grid.row(i)[: None if grid.widths is None else grid.widths[i]]
            if first == "HEADING":
                groups[-1].headings = [
                    c.upper() for c in cells[: np.flatnonzero(grid.codes[i])[-1] + 1]
                ]
            elif first == "UNIT":
                groups[-1].units = cells
            else:
                groups[-1].data.append((i + 1, cells))
    rows: dict[str, list[Row]] = defaultdict(list)
    for group in groups:
        units, width = dict(zip(group.headings, group.units, strict=False)), len(group.headings)
        for number, cells in group.data:
            fits = cells[0].upper() == "DATA" and len(cells) >= width and not any(cells[width:])
            whole = fits and not (grid.cut_short and number == len(grid.codes))
            named = dict(zip(group.headings, cells, strict=False))
            rows[group.name].append(Row(number, named, units, whole))
    return rows
