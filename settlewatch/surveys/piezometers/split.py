"""Part a table into the piezometers' readings and what is left for the plates."""

from dataclasses import dataclass, field, replace

from settlewatch.errors import SurveyError
from settlewatch.surveys.headings import READINGS
from settlewatch.surveys.piezometers.columns import find_piezometers, is_piezometer
from settlewatch.surveys.piezometers.daily import PiezometerPart, read_piezometers
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.survey import Listed, Unread
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.grid import Grid
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.unread import unread_columns


@dataclass(frozen=True)
class Split:
    """A table's two parts.

    Attributes:
        rest: What may hold plates or loads, or None if nothing does.
        error: Why the piezometers could not be read. It does not keep the plates from being read.
    """

    rest: tuple[Block, Layout] | None
    part: PiezometerPart | None = None
    unread: list[Unread] = field(default_factory=list)
    error: SurveyError | None = None

    def plates_among(self, listed: list[Listed], read: set[str], source: Source) -> list[Listed]:
        """A name with a pressure and no settlement is no plate, unless other names have both."""
        if self.part is None:
            return listed
        with_pressure = {name for daily in self.part.frames for name in daily["piezometer"]}
        apart = with_pressure if with_pressure.isdisjoint(read) else set()
        own = {name for name in self.part.names if name in apart or is_piezometer(name, source)}
        return [one for one in listed if one.plate not in own]


def split_table(grid: Grid, block: Block, layout: Layout, source: Source) -> Split:
    """Take out the piezometers' columns or rows, if the table has any."""
    table = find_piezometers(layout, block.title, source)
    if table is None:
        return Split((block, layout))
    by_name = [channel.column for channel in table.channels if channel.by_name]
    if by_name:
        names = grid.distinct(grid.codes[block.rows, table.keys["plate"].index])[0]
        if len(by_name) == len(table.channels) and not any(is_piezometer(n, source) for n in names):
            return Split((block, layout))
    part, unread, error = None, [], None
    try:
        part = read_piezometers(grid, block, table, source)
        block, unread = replace(block, rows=block.rows[~part.rows]), list(part.unread)
    except SurveyError as cause:
        error = NotPlateData(str(cause))
        unread = [Unread(source.sheet, c.column.heading.text, str(cause)) for c in table.channels]
    left = sorted([*table.others, *by_name], key=lambda column: column.index)
    if table.exclusive:
        left = [c for c in left if c.role not in READINGS or table.may_hold_plates(c)]
    if not len(block.rows) or not (by_name or any(map(table.may_hold_plates, left))):
        left = []
    passed_over = Layout(table.keys, [column for column in table.others if column not in left])
    unread += unread_columns(grid, block.rows, passed_over, [], [], source)
    return Split((block, Layout(layout.keys, left)) if left else None, part, unread, error)
