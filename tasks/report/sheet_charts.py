"""The workbook's native charts: settlement downward against the date."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from settlewatch.days import Floats, to_days
from settlewatch.language import tr
from settlewatch.prediction import METHODS
from settlewatch.text import printable
from tasks.report.grid import grouped
from tasks.report.night import Night
from tasks.report.results import Results
from tasks.report.sheets import MOST_ROWS, Book, Sheet, write_text
from tasks.report.verdict_grids import method_title

# Excel crawls with many charts, so beyond this only governing plates get one of their own.
MOST_PLATE_CHARTS = 120
_PLATES_PER_CHART = 10
_EXCEL_1970 = 25_569
_CHART_ROWS, _CHART_COLUMNS, _FIRST_ROW = 19, 10, 4
_PENS = {
    "forecast": {"color": "#0072B2", "width": 2},
    "hyperbolic": {"color": "#D55E00", "width": 1.25, "dash_type": "dash"},
    "three_point": {"color": "#009E73", "width": 1.25, "dash_type": "square_dot"},
    "asaoka": {"color": "#B0569A", "width": 1.25, "dash_type": "dash_dot"},
    "design": {"color": "#7A8591", "width": 1.25, "dash_type": "long_dash"},
}
_BAND = {"color": "#9CC7E0", "width": 1}
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#B0569A", "#1D2935")


@dataclass(frozen=True)
class Series:
    """`look` is XlsxWriter's options for the line and its markers."""

    name: str
    days: Floats
    settlement_mm: Floats
    look: dict[str, Any]


Chart = tuple[str, list[Series]]


def plan_charts(results: Results, night: Night) -> list[Chart]:
    """For each zone, its plates together and then one by one."""
    columns = ["plate", "date", "settlement_mm", "flag"]
    readings = dict(iter(results.table("readings").select(columns).to_pandas().groupby("plate")))
    curves = results.table("curves").to_pandas().groupby(["zone", "plate"])
    governing = {(zone["zone"], zone["governing_plate"]) for zone in night.zones}
    charts: list[Chart] = []
    for zone, plates in grouped(night.plates, "zone").items():
        names = [plate["plate"] for plate in plates if plate["plate"] in readings]
        for first in range(0, len(names), _PLATES_PER_CHART):
            some = enumerate(names[first : first + _PLATES_PER_CHART])
            lines = [_among_others(name, readings[name], i) for i, name in some]
            charts.append((tr("Zone {zone}", zone=zone), lines))
        for name in names:
            if len(night.plates) <= MOST_PLATE_CHARTS or (zone, name) in governing:
                fitted = (
                    _curves(curves.get_group((zone, name)))
                    if (zone, name) in curves.indices
                    else []
                )
                charts.append(
                    (tr("Plate {plate}", plate=name), [*_readings(readings[name]), *fitted])
                )
    drawn = [(title, [s for s in series if len(s.days)]) for title, series in charts]
    return [(title, series) for title, series in drawn if series]


def draw_charts(book: Book, sheet: Sheet, charts: Sequence[Chart]) -> None:
    """Charts get their own copy of the figures, so that sorting a table cannot scramble them."""
    data, row = None, MOST_ROWS
    for place, (title, series) in enumerate(charts):
        if row + sum(len(s.days) + 1 for s in series) > MOST_ROWS:
            data, row = book.sheet(tr("Chart data")), 3
            data.set_column(0, 1, 22)
            data.hide()  # or printing the workbook would run to hundreds of pages
        assert data is not None
        chart = _chart(book, series)
        # Names are taken from cells, since XlsxWriter reads some literal ones as formulas.
        write_text(data, row, 0, printable(title), book.style(bold=True))
        chart.set_title({"name": [data.name, row, 0], "name_font": {"size": 12}})
        row += 1
        for one in series:
            chart.add_series(_write_series(book, data, row, one) | one.look)
            row += len(one.days) + 1
        sheet.insert_chart(_FIRST_ROW + place // 2 * _CHART_ROWS, place % 2 * _CHART_COLUMNS, chart)
    lines = range(2, (len(charts) + 1) // 2, 2)
    sheet.set_h_pagebreaks([_FIRST_ROW + line * _CHART_ROWS for line in lines])


def _write_series(book: Book, data: Sheet, row: int, series: Series) -> dict[str, Any]:
    write_text(data, row, 0, printable(series.name))
    write_text(data, row, 1, "mm", book.style(align="right"))
    dated, number = book.style(num_format="yyyy-mm-dd"), book.style(num_format="0.0")
    pairs = zip(series.days.tolist(), series.settlement_mm.tolist(), strict=True)
    for at, (day, settlement_mm) in enumerate(pairs, row + 1):
        data.write_number(at, 0, day + _EXCEL_1970, dated)
        data.write_number(at, 1, settlement_mm, number)
    return {
        "name": [data.name, row, 0],
        "categories": [data.name, row + 1, 0, row + len(series.days), 0],
        "values": [data.name, row + 1, 1, row + len(series.days), 1],
    }


def _chart(book: Book, series: Sequence[Series]) -> Any:
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    first = int(min(s.days.min() for s in series)) + _EXCEL_1970
    step_days = int(max(s.days.max() for s in series) + _EXCEL_1970 - first) // 5 + 1
    axis = {
        "major_gridlines": {"visible": True, "line": {"color": "#E3E8ED"}},
        "line": {"color": "#B4BFCA"},
        "num_font": {"size": 9},
    }
    span = {"min": first, "max": first + 5 * step_days, "major_unit": step_days}
    chart.set_x_axis(axis | span | {"num_format": "yyyy-mm-dd", "label_position": "low"})
    name = {"name": tr("Settlement (mm)"), "name_font": {"size": 9, "bold": False}}
    chart.set_y_axis(axis | name | {"reverse": True, "num_format": "0"})
    chart.set_legend({"position": "bottom", "font": {"size": 9}})
    chart.set_chartarea({"border": {"color": "#DDE3E9"}})
    chart.set_size({"width": 64 * _CHART_COLUMNS - 12, "height": 20 * _CHART_ROWS - 12})
    return chart


def _series(
    name: str, rows: pd.DataFrame, look: dict[str, Any], column: str = "settlement_mm"
) -> Series:
    values = rows[column].to_numpy(dtype=float)
    known = np.isfinite(values)
    return Series(name, to_days(rows["date"])[known], values[known], look)


def _markers(shape: str, size: int, colour: str) -> dict[str, Any]:
    fill = {"none": True} if shape == "x" else {"color": colour}
    marker = {"type": shape, "size": size, "border": {"color": colour}, "fill": fill}
    return {"line": {"none": True}, "marker": marker}


def _among_others(name: str, readings: pd.DataFrame, place: int) -> Series:
    dashes = "solid" if place < len(_COLOURS) else "dash"
    line = {"color": _COLOURS[place % len(_COLOURS)], "width": 1.25, "dash_type": dashes}
    return _series(name, readings[readings["flag"].isna()], {"line": line})


def _readings(readings: pd.DataFrame) -> Iterator[Series]:
    used = readings["flag"].isna()
    yield _series(tr("Readings"), readings[used], _markers("circle", 3, "#1D2935"))
    # A wild reading would flatten the chart. The Readings sheet has them all.
    settled_mm = readings.loc[used, "settlement_mm"]
    reach_mm = (settled_mm.max() - settled_mm.min()) / 2
    near = readings["settlement_mm"].between(
        settled_mm.min() - reach_mm, settled_mm.max() + reach_mm
    )
    yield _series(tr("Left out"), readings[~used & near], _markers("x", 7, "#C0271C"))


def _curves(curves: pd.DataFrame) -> Iterator[Series]:
    titles = {method: method_title(method) for method in METHODS} | {"design": tr("Design")}
    for method, title in titles.items():
        yield _series(title, curves[curves["method"] == method], {"line": _PENS[method]})
    forecast = curves[curves["method"] == "forecast"]
    yield _series(tr("90% interval, low"), forecast, {"line": _BAND}, "low_mm")
    yield _series(tr("90% interval, high"), forecast, {"line": _BAND}, "high_mm")
