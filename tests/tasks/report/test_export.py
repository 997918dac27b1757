import csv
import zipfile
from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pyarrow as pa
import pytest

from schemas.tables import TABLES
from settlewatch.errors import SettlewatchError
from tasks.report import export, sheet_charts
from tasks.report.export import write_csv, write_workbook
from tests.sites import day

ODD_NAMES = {"=1+1", "</script>", "<r>x</r>", "北1"}


def written(results, folder):
    write_workbook(results, folder / "night.xlsx")
    return openpyxl.load_workbook(folder / "night.xlsx")


def rows(sheet):
    """The rows under a sheet's filter, by heading."""
    headings, *body = ([cell.value for cell in row] for row in sheet[sheet.auto_filter.ref])
    return [dict(zip(headings, row, strict=True)) for row in body]


def cells(book, reference):
    sheet, place = reference.rsplit("!", 1)
    found = book[sheet.strip("'")][place.replace("$", "")]
    return [row[0].value for row in found] if isinstance(found, tuple) else found.value


@pytest.fixture(scope="module")
def book(results, tmp_path_factory):
    return written(results, tmp_path_factory.mktemp("workbook"))


def test_the_workbook_opens_on_the_verdicts(book, results):
    assert book.active.title == "Verdicts"
    shown = {row["Zone"]: (row["Status"].lower(), row["Reason"]) for row in rows(book.active)}
    assert shown == {
        z["zone"]: (z["status"], z["reason"]) for z in results.table("zones").to_pylist()
    }
    assert "could not be read: 1" in book.active["A4"].value
    assert {"Against the design", "Staged loading", "Riprap bed"} <= set(book.sheetnames)


def test_a_blocked_zones_passes_carry_its_status(book):
    for name in ("Criteria", "Checks"):
        stale = [row for row in rows(book[name]) if row["Zone"] == "Stale"]
        assert {(row["Result"], row["Zone status"]) for row in stale} == {("Met", "Blocked")}


def test_predictions_are_numbers_and_come_with_their_parameters(book, results):
    stored = {(p["plate"], p["method"]): p for p in results.table("predictions").to_pylist()}
    shown = {(row["Plate"], row["Method"]): row for row in rows(book["Predictions"])}
    assert len(shown) == len(stored)
    assert shown["A-1", "Asaoka"]["Final (mm)"] == pytest.approx(
        stored["A-1", "asaoka"]["final_mm"]
    )
    assert "β1" in shown["A-1", "Asaoka"]["Parameters"]


def test_a_near_miss_is_never_rounded_into_a_pass(results, tmp_path):
    check = {"zone": "A", "plate": "A-1", "passed": False}
    misses = [
        check | {"criterion": "min_consolidation_pct", "value": 89.999, "limit": 90},
        check | {"criterion": "max_rate_mm_per_day", "value": 1.0001, "limit": 1},
    ]
    tables = results.tables | {"checks": pa.Table.from_pylist(misses, TABLES["checks"].schema)}
    book = written(replace(results, tables=tables), tmp_path)
    shown = [(row["Value"], row["Result"]) for row in rows(book["Checks"])]
    assert shown == [(89.9, "Not met"), (1.01, "Not met")]


def test_every_reading_is_there_with_its_flag_and_source(book, results):
    readings = rows(book["Readings"])
    assert len(readings) == len(results.table("readings"))
    [spike] = [row for row in readings if row["Why it is left out"] and row["Plate"] == "A-1"]
    assert (spike["Plate"], spike["Date"], spike["Row"]) == (
        "A-1",
        datetime.combine(day(120), time()),
        32,
    )


def test_names_stay_text_and_nothing_is_a_formula(book):
    for name in ("Checks", "Predictions", "Readings"):
        assert {row["Plate"].strip() for row in rows(book[name])} >= ODD_NAMES
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]


def test_a_plates_chart_is_native_and_plots_its_used_readings_downward(book, results):
    charts = {cells(book, chart.title.tx.strRef.f): chart for chart in book["Charts"]._charts}
    assert len(charts) == len(results.table("zones")) + len(results.table("plates"))
    chart = charts["Plate A-1"]
    series = {cells(book, s.tx.strRef.f): cells(book, s.yVal.numRef.f) for s in chart.series}
    readings = results.table("readings").to_pandas().query("plate == 'A-1' and flag.isna()")
    assert series["Readings"] == pytest.approx(list(readings["settlement_mm"]))
    assert {"Left out", "Three-point", "Hyperbolic", "Asaoka", "Forecast"} <= set(series)
    assert chart.y_axis.scaling.orientation == "maxMin"


def test_a_site_too_large_for_one_sheet_loses_no_reading(results, book, tmp_path, monkeypatch):
    for name, value in {"MOST_ROWS": 500, "_BATCH_ROWS": 150, "_STREAM_FROM_READINGS": 0}.items():
        monkeypatch.setattr(export, name, value)
    monkeypatch.setattr(sheet_charts, "MOST_PLATE_CHARTS", 3)
    large = written(results, tmp_path)
    assert rows(large["Readings"]) + rows(large["Readings 2"]) == rows(book["Readings"])
    with zipfile.ZipFile(tmp_path / "night.xlsx") as archive:
        charts = [name for name in archive.namelist() if name.startswith("xl/charts/chart")]
    governing = results.table("zones")["governing_plate"]
    assert len(charts) == len(governing) + len(governing.drop_null())


def test_a_workbook_that_is_open_in_excel_is_named(results, tmp_path, monkeypatch):
    def refuse(path, content):
        raise PermissionError

    monkeypatch.setattr(export, "write_whole", refuse)
    with pytest.raises(SettlewatchError, match=r"night\.xlsx cannot be written. Close it"):
        write_workbook(results, tmp_path / "night.xlsx")


def test_csv_opens_in_excel_with_chinese_and_runs_no_formula(results, tmp_path):
    write_csv(results, tmp_path / "csv")
    assert {file.stem for file in (tmp_path / "csv").iterdir()} == set(TABLES)
    content = (tmp_path / "csv" / "readings.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    readings = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
    assert {"'=1+1", "北1"} <= {row["plate"] for row in readings}
    stored = results.table("readings")["settlement_mm"].to_pylist()
    assert [float(row["settlement_mm"]) for row in readings] == pytest.approx(stored)
