"""How a result table is declared: its rows, and each column's type and meaning."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import pyarrow as pa

FORMAT = 1
FORMAT_KEY = b"settlewatch.format"
TEXT, NUMBER, COUNT = pa.string(), pa.float64(), pa.int64()


class Column(NamedTuple):
    """`meaning` is Markdown, with links as from docs/."""

    type: pa.DataType
    meaning: str


text, number, count = (partial(Column, kind) for kind in (TEXT, NUMBER, COUNT))
yes_no = partial(Column, pa.bool_())
date, time = partial(Column, pa.date32()), partial(Column, pa.timestamp("us"))
ZONE, PLATE = text("The zone"), text("The plate")


@dataclass(frozen=True)
class Table:
    """A table that keeps every night, in a file per month, or else is one file."""

    row: str
    columns: dict[str, Column]
    nightly: bool

    @cached_property
    def schema(self) -> pa.Schema:
        types = {name: column.type for name, column in self.columns.items()}
        return pa.schema(types, metadata={FORMAT_KEY: str(FORMAT)})


def whole(per: str, /, **columns: Column) -> Table:
    return Table(per, columns, nightly=False)


def nightly(per: str, /, **columns: Column) -> Table:
    return Table(per, {"as_of": date("The night"), "zone": ZONE, **columns}, nightly=True)
