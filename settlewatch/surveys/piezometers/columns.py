"""Which columns of a table hold pore pressure, head or water level."""

import re
from dataclasses import dataclass, replace

from settlewatch.names import tidy_name
from settlewatch.surveys.headings import (
    LOADS,
    READINGS,
    Heading,
    looks_like_name,
    looks_like_piezometer,
    read_heading,
)
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Kind
from settlewatch.surveys.tables.implied import KILOPASCALS, METRES, stated_unit
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.title import Title

# Where one instrument has several, the first is read.
QUANTITIES = ("pore", "head", "water_level", "excess")
_OF_SETTING = {"pore_pressure": "pore", "head": "head", "water_level": "water_level"}
# What a heading may say besides, and still be the reading itself and no change, rate or maximum.
_HARMLESS = {*QUANTITIES, "piezometer", "foreign", "pressure", "level", "height", "current"}
_HARMLESS |= {"plate", "number"}
_DEPTH = re.compile(r"depth|\btip\b|深|심도|diepte|profundidad", re.I)


@dataclass(frozen=True)
class Channel:
    """A column of readings.

    Attributes:
        quantity: One of QUANTITIES.
        by_name: Only the rows that name a piezometer hold its readings.
    """

    column: Column
    quantity: str
    by_name: bool = False


@dataclass(frozen=True)
class PiezometerTable:
    """The piezometers' part of a table.

    Attributes:
        channels: The best first.
        keys: As in `Layout`; the `plate` key holds the piezometers' names.
        others: The columns that are left.
        exclusive: Its rows name piezometers and no plates, so a level in it is no plate's.
    """

    keys: dict[str, Column]
    channels: list[Channel]
    others: list[Column]
    exclusive: bool

    def may_hold_plates(self, column: Column) -> bool:
        """Whether one of the other columns may be a plate's reading or a load."""
        heading = column.heading
        if column.role in LOADS or "settlement" in heading.meanings:
            return True
        if self.exclusive or _DEPTH.search(heading.text):
            return False
        if column.role is None:
            is_series = column.plate or column.date or not heading.rest
            return bool(heading.text and is_series) or heading.unit in METRES
        return column.role in (*READINGS, "increment") and heading.unit not in KILOPASCALS


def find_piezometers(layout: Layout, title: Title, source: Source) -> PiezometerTable | None:
    """The piezometers' columns, or None if the table has none."""
    names = next((column for column in layout.values if _holds_names(column, layout)), None)
    keys = layout.keys | ({"plate": names} if names else {})
    usual = _usual_quantity(title, source)
    is_own = names is not None and "plate" not in layout.keys
    values = [column for column in layout.values if column is not names]
    found = [_channel(c, keys, usual, is_own, title, source) for c in values]
    best: dict[tuple[str, str, str], Channel] = {}
    for channel in sorted(filter(None, found), key=_doubt):
        best.setdefault((channel.column.plate, channel.column.date, channel.quantity), channel)
    if not best:
        return None
    taken = {channel.column.index for channel in best.values()}
    others = [column for column in values if column.index not in taken]
    if usual and source.is_plate and "plate" in layout.keys:
        is_own = not any(map(source.is_plate, set(layout.keys["plate"].sample)))
    return PiezometerTable(keys, list(best.values()), others, is_own)


def is_piezometer(name: str, source: Source) -> bool:
    """By the project's word or, with no project, by the name alone."""
    return (source.is_piezometer or looks_like_piezometer)(name)


def _holds_names(column: Column, layout: Layout) -> bool:
    heading = column.heading
    if "piezometer" not in heading.meanings or heading.unit or column.date:
        return False
    if heading.rest and (column.holds != Kind.TEXT or not all(map(looks_like_name, column.sample))):
        return False  # "Piezometer type", or one instrument's own column
    # Instruments may be numbered 1, 2, 3; the readings then stand in another column.
    numbered = any(c.date or _quantity_in(c.heading) for c in layout.values if c is not column)
    return heading.meanings <= {"piezometer", "foreign", "plate", "number"} and (
        column.holds == Kind.TEXT or (column.holds in (Kind.NUMBER, Kind.BLANK) and numbered)
    )


def _titled(title: Title) -> str:
    """The name beside a label such as "Piezometer No."."""
    pairs = (pair for outer in title.chain() for pair in outer.pairs)
    names = (value for label, value in pairs if "piezometer" in read_heading(label).meanings)
    return next((tidy_name(name) for name in names if looks_like_name(name)), "")


def _quantity_in(heading: Heading) -> str | None:
    return next((q for q in reversed(QUANTITIES) if q in heading.meanings), None)


def _usual_quantity(title: Title, source: Source) -> str | None:
    """What the settings, the title, or the sheet's or file's name say that the cells hold."""
    if source.options.quantity:
        return _OF_SETTING.get(source.options.quantity)
    lines = [claim.text for outer in title.chain() for claim in outer.claims]
    for text in (*lines, source.sheet, source.stem):
        heading = read_heading(text)
        if heading.meanings & {"settlement", "vacuum", "fill", "change", "increment", "rate"}:
            return None
        if _quantity_in(heading) or "piezometer" in heading.meanings:
            return None if _DEPTH.search(text) else _quantity_in(heading) or "piezometer"
    return None


def _channel(
    column: Column,
    keys: dict[str, Column],
    usual: str | None,
    is_own: bool,
    title: Title,
    source: Source,
) -> Channel | None:
    heading, keyed = column.heading, "plate" in keys
    if not heading.meanings <= _HARMLESS or not heading.text or _DEPTH.search(heading.text):
        return None
    if column.holds == Kind.DATE or (column.holds == Kind.TEXT and not heading.unit):
        return None
    unit = heading.unit or stated_unit(title, source) or source.options.unit
    is_pressure, name = unit in KILOPASCALS, "" if keyed else heading.rest
    # "Head" alone may be a rod's or a bridge's.
    owner, is_head = re.subn(r"(^|[ _])head$", "", heading.rest, flags=re.I)
    if is_head and (is_own or usual or is_piezometer(owner, source)) and not heading.meanings:
        return Channel(replace(column, plate=owner or _titled(title)), "head")
    column = replace(column, plate=name or ("" if keyed else _titled(title)))
    if heading.rest and (keyed or not (looks_like_name(name) or is_piezometer(name, source))):
        return None
    if quantity := _quantity_in(heading):
        return Channel(column, quantity)
    if heading.meanings & {"level", "height"}:
        is_water = is_own and "level" in heading.meanings and "plate" not in heading.meanings
        return Channel(column, "water_level") if is_water else None
    if "piezometer" in heading.meanings:
        return Channel(column, "pore") if is_pressure else None
    if heading.meanings - {"pressure", "current"}:
        return None
    if usual in ("head", "water_level") and not is_pressure:
        # Beside water levels in m, a column in mm is a plate's.
        return Channel(column, usual) if unit in (None, "m") or source.options.quantity else None
    if (usual or is_own or unit == "mH2O") and unit not in METRES:
        return Channel(column, "excess" if usual == "excess" else "pore")
    if keyed:
        by_row = "unit" in keys and not heading.unit
        return Channel(column, "pore", by_name=True) if is_pressure or by_row else None
    # A vacuum gauge reads in kPa too, so only the name can tell.
    is_named = looks_like_piezometer(name) and heading.unit in KILOPASCALS
    is_named |= is_pressure and is_piezometer(name, source)
    return Channel(column, "pore") if is_named else None


def _doubt(channel: Channel) -> tuple[object, ...]:
    """Sorts first the column that is most plainly the reading."""
    column, stated = channel.column, _quantity_in(channel.column.heading)
    blank = column.holds == Kind.BLANK
    return not column.heading.chosen, blank, not stated, QUANTITIES.index(channel.quantity)
