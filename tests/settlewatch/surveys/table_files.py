"""Write a small survey file and read it back."""

import io
import re
from datetime import date

import pytest
import xlsxwriter

from settlewatch.errors import SurveyError
from settlewatch.surveys import SourceOptions, read_survey

# Two plates on three days. Every layout in these tests holds this record.
RECORD = [
    ("SP-1", "2024-03-01", 0.0),
    ("SP-1", "2024-03-08", 12.5),
    ("SP-1", "2024-03-15", 21.0),
    ("SP-2", "2024-03-01", 0.0),
    ("SP-2", "2024-03-08", 30.5),
    ("SP-2", "2024-03-15", 55.0),
]
LONG = "".join(f"{plate},{day},{mm}\n" for plate, day, mm in RECORD)
WIDE = "2024-03-01,0,0\n2024-03-08,12.5,30.5\n2024-03-15,21,55\n"
SP1 = "2024-03-01,0\n2024-03-08,12.5\n2024-03-15,21\n"
SP2 = "2024-03-01,0\n2024-03-08,30.5\n2024-03-15,55\n"
DATES = "2024-03-01,2024-03-08,2024-03-15"


def read(folder, content, name="survey.csv", is_plate=None, **options):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_survey(path, SourceOptions(**options), shown_as=name, is_plate=is_plate)


def refusal(folder, content, name="survey.csv", **options):
    with pytest.raises(SurveyError) as caught:
        read(folder, content, name, **options)
    assert name in str(caught.value)
    return str(caught.value)


def values(survey, column="settlement_mm"):
    rows = survey.readings.dropna(subset=column)
    days = rows["date"].dt.strftime("%Y-%m-%d")
    return sorted(zip(rows["plate"], days, rows[column].round(6), strict=True))


def typed(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell.lstrip("'")


def workbook(sheets, merged=(), hidden=()):
    """An .xlsx from sheets written as CSV. `merged` are ranges of the first sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        for number, (name, text) in enumerate(sheets.items()):
            sheet = book.add_worksheet(name)
            for cells in () if number else merged:
                sheet.merge_range(cells, "")
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, [typed(cell) for cell in line.split(",")])
            if name in hidden:
                sheet.hide()
    return content.getvalue()
