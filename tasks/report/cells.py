"""A grid's rows as HTML. A template would take three times as long over a large site."""

from collections.abc import Mapping
from html import escape

from markupsafe import Markup

from tasks.report.grid import Column, Grid, Row


def table_body(grid: Grid, plate_places: Mapping[tuple[str, str], int]) -> Markup:
    """The `<tr>` elements. A plate's name links to its page."""
    lines = ("".join(_cell(c, row, plate_places) for c in grid.columns) for row in grid.rows)
    return Markup("\n".join(f"<tr>{line}</tr>" for line in lines))


def _cell(column: Column, row: Row, plate_places: Mapping[tuple[str, str], int]) -> str:
    text = escape(column.text(row))
    if column.verdict and (met := row.get(column.verdict)) is not None:
        style, sign = ("met", "<i>✓</i>") if met else ("missed", "<i>✗</i>")
        if column.numeric:
            return f'<td class="n {style}">{text} {sign}</td>'
        return f'<td class="{style}">{sign} {text}</td>'
    if column.strong:
        return f'<td class="n"><b>{text}</b></td>'
    if column.key == "plate" and (key := (row.get("zone", ""), row["plate"])) in plate_places:
        return f'<td class="plate"><a href="#plate-{plate_places[key]}">{text}</a></td>'
    return f'<td class="{column.style}">{text}</td>' if column.style else f"<td>{text}</td>"
