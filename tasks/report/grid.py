"""A table as users see it. The page and the workbook share these, so they cannot disagree."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from itertools import groupby
from typing import Any

import pyarrow as pa

from settlewatch.text import printable

Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    """One column of a grid.

    Attributes:
        digits: Decimal places of a number. None for text and dates.
        convert: Turns a stored value that is not null into the one shown.
        group: A heading over this column and its neighbours.
        verdict: The key of the row's True or False that marks this cell as met or missed.
        prose: It holds sentences, which wrap.
        strong: It holds the figure that the verdict goes by.
    """

    key: str
    heading: str
    digits: int | None = None
    convert: Callable[[Any], Any] | None = None
    group: str = ""
    verdict: str = ""
    prose: bool = False
    strong: bool = False
    align_right: bool = False

    @property
    def numeric(self) -> bool:
        return self.digits is not None or self.align_right

    @property
    def style(self) -> str:
        """The class of its cells in the page."""
        if self.numeric:
            return "n"
        return "prose" if self.prose else {"file": "path", "limit": "limit"}.get(self.key, "")

    def value(self, row: Row) -> Any:
        value = row.get(self.key)
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return None
        return self.convert(value) if self.convert else value

    def text(self, row: Row) -> str:
        value = self.value(row)
        if value is None:
            return "–" if self.numeric else ""
        if isinstance(value, int | float) and self.digits is not None:
            return f"{value:z.{self.digits}f}"
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M}"
        return printable(str(value))


@dataclass(frozen=True)
class Grid:
    """Columns, and the rows that they are read from."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""

    def without(self, *keys: str) -> "Grid":
        return replace(self, columns=[c for c in self.columns if c.key not in keys])

    def filled(self) -> "Grid":
        """Without the columns that no row has a value for."""
        empty = [c.key for c in self.columns if all(r.get(c.key) in (None, "") for r in self.rows)]
        return self.without(*empty)

    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings with the columns that each spans, or [] if there is none."""
        if not any(column.group for column in self.columns):
            return []
        return [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]


def rows_of(table: pa.Table) -> list[Row]:
    """Like `to_pylist`, which takes several times as long."""
    columns = [
        column.to_pylist() if column.null_count else column.to_numpy().tolist()
        for column in table.columns
    ]
    names = table.column_names
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    """Rows by one key, or by a tuple of several. A key that no row has gives []."""
    groups: dict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys)].append(row)
    return groups


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
