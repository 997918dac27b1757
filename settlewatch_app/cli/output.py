"""What commands print: rows to standard output, messages to standard error."""

import csv
import io
import json
import math
import sys
from datetime import date, datetime, time
from typing import Any, Literal

from rich.cells import cell_len

from settlewatch.text import inert, printable

Format = Literal["table", "csv", "json"]


def note(text: str) -> None:
    """Tell the user something that is not data."""
    print(printable(text), file=sys.stderr)


def print_rows(rows: Any, format: Format = "table") -> None:
    """Print dicts, or a DataFrame's rows."""
    if hasattr(rows, "to_dict"):
        rows = rows.astype(object).where(rows.notna(), None).to_dict("records")
    plain = [{name: _plain(value) for name, value in row.items()} for row in rows]
    columns = list(dict.fromkeys(name for row in plain for name in row))
    if format == "json":
        print(json.dumps(plain, indent=1))
    elif format == "csv":
        _print_csv(plain, columns)
    else:
        _print_table(plain, [c for c in columns if any(row.get(c) is not None for row in plain)])


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        # Twelve digits hide the dust that unit conversion leaves.
        return float(f"{value:.12g}") + 0.0 if math.isfinite(value) else None
    return value


def _print_csv(rows: list[dict[str, Any]], columns: list[str]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: inert(value) for name, value in row.items()} for row in rows)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        try:
            text.getvalue().encode(sys.stdout.encoding)
        except UnicodeEncodeError:  # a file must keep the names that a legacy code page lacks
            sys.stdout.reconfigure(encoding="utf-8-sig")
    sys.stdout.write(text.getvalue())


def _print_table(rows: list[dict[str, Any]], columns: list[str]) -> None:
    """Plain aligned columns, never cut short, so that they survive a pipe or a narrow window."""
    numeric = [any(isinstance(row.get(name), int | float) for row in rows) for name in columns]
    lines = [columns, *([_cell(name, row.get(name)) for name in columns] for row in rows)]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = zip(line, gaps, numeric, strict=True)
        print("  ".join(gap + cell if right else cell + gap for cell, gap, right in cells).rstrip())


def _cell(column: str, value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, float):
        return " ".join(printable(str(value)).split())
    if column.endswith(("_mm", "_pct", "_days", "_kpa")) and not column.endswith("_per_mm"):
        return f"{value:.1f}"
    return f"{value:.5f}" if column.endswith("_m") else f"{value:.4g}"
