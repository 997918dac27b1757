"""Errors, formulas with no stored value and 1904 dates, in each kind of workbook."""

import io
import struct
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

from tests.settlewatch.surveys.table_files import read, values

CODES = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42, "#SPILL!": 45}
HEADER = ["plate", "date", "settlement_mm"]
FORMULA = "=1+70"


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()


def xlsx(rows, from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = MAC_EPOCH
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active for cell in row if cell.value in CODES):
        cell.data_type = "e"
    book.save(content := io.BytesIO())
    return content.getvalue()


def xlsx_with_zeros(rows):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    return content.getvalue()


def xls(rows, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    book.add_sheet("Cover").write(0, 0, "Quay")
    sheet = book.add_sheet("Readings")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell in CODES:
                sheet.row(i).set_cell_error(j, 36 if cell == "#SPILL!" else CODES[cell])
            else:
                sheet.write(i, j, xlwt.Formula(cell[1:]) if cell == FORMULA else cell)
    book.save(content := io.BytesIO())
    return content.getvalue().replace(b"\x11\x00\x24\x01", b"\x11\x00\x2d\x01")


def xlsb(rows, from_1904=False):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + sized(body)

    def sized(body):
        return bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 2)) + record(145)
    for i, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            place = struct.pack("<II", j, 0)
            if cell in CODES:
                kind, formula = (11, bytes(10)) if i % 2 else (3, b"")
                sheet += record(kind, place + bytes([CODES[cell]]) + formula)
            elif isinstance(cell, str):
                sheet += record(6, place + text(cell))
            else:
                sheet += record(5, place + struct.pack("<d", cell))
    book = record(131) + record(153, struct.pack("<III", from_1904, 0, 0)) + record(143)
    book += record(156, bytes(8) + text("rId1") + text("Readings")) + record(144)
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "_rels/.rels": link.format(kind + "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": link.format(kind + "worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def ods(rows, from_1904=False):
    def cell(value):
        if value == FORMULA:
            return '<table:table-cell table:formula="of:=1+70"/>'
        if value == "#REF!":  # as OpenOffice stores it; the next is LibreOffice's way
            stored = 'table:formula="of:=A0" office:value-type="float" office:value="0"'
        elif value in CODES:
            stored = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif isinstance(value, str):
            stored = 'office:value-type="string"'
        else:
            stored = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {stored}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    epoch = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    table = f'{epoch}<table:table table:name="Readings">{body}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
        }
    )


def csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def weekly(*cells):
    return [HEADER, *(["SP-1", 45352 + 7 * i, cell] for i, cell in enumerate(cells))]


def cells_named(survey):
    return [reject.reason.split()[1] for reject in survey.rejects]


@pytest.mark.parametrize("write", [xlsx, xls, xlsb, ods, csv])
def test_each_error_is_a_reject_that_names_its_cell(tmp_path, write):
    survey = read(tmp_path, write(weekly(0, "#DIV/0!", 21, "#REF!", "#N/A", "#SPILL!")))
    assert values(survey) == [("SP-1", "2024-03-01", 0), ("SP-1", "2024-03-15", 21)]
    assert cells_named(survey) == ["C3", "C5", "C6", "C7"]
    assert '"#REF!"' in survey.rejects[1].reason
    assert {reject.plate for reject in survey.rejects} == {"SP-1"}


@pytest.mark.parametrize("write", [xlsx, xlsx_with_zeros, xls, ods])
def test_a_formula_with_no_stored_value_is_a_reject(tmp_path, write):
    survey = read(tmp_path, write(weekly(0, 12.5, FORMULA)))
    assert list(survey.readings["settlement_mm"]) == [0, 12.5]
    assert cells_named(survey) == ["C4"]
    assert "no stored value" in survey.rejects[0].reason
    assert cells_named(read(tmp_path, write(weekly(FORMULA, FORMULA)))) == ["C2", "C3"]


def test_a_formula_that_gave_a_number_or_an_empty_text_is_no_fault(tmp_path):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(weekly(None, None, None)):
            sheet.write_row(i, 0, row)
        for i, result in enumerate([0, 12.5, "blank"], 1):
            sheet.write_formula(i, 2, FORMULA, None, result)
    with zipfile.ZipFile(content) as package:
        parts = {name: package.read(name).replace(b"blank", b"") for name in package.namelist()}
    survey = read(tmp_path, zipped(parts))
    assert (list(survey.readings["settlement_mm"]), survey.rejects) == ([0, 12.5], ())


def test_levels_are_read_where_no_settlement_was_calculated(tmp_path):
    levels = zip(weekly(FORMULA, FORMULA), ["level_m", 3.2, 3.1], strict=True)
    survey = read(tmp_path, xlsx([[*row, level] for row, level in levels]))
    assert list(survey.readings["level_m"]) == [3.2, 3.1]


def test_errors_in_names_dates_and_loads_are_rejects_and_elsewhere_do_no_harm(tmp_path):
    rows = [
        ["Plate No.", "SP-1"],
        ["Initial reading", "#REF!"],
        [*HEADER, "fill_m", "Rate (mm/d)"],
        ["SP-1", 45352, 0, "#REF!", "#DIV/0!"],
        ["SP-1", "#REF!", 5, 2, 1],
        ["#REF!", 45366, 9, 2, 1],
        ["SP-1", "#REF!", "#REF!", 2, 1],
        ["SP-1", None, "#N/A"],
    ]
    survey = read(tmp_path, xlsx(rows))
    assert values(survey) == [("SP-1", "2024-03-01", 0)]
    assert {reject.row for reject in survey.rejects} == {4, 5, 6, 7}


def test_a_survey_whose_date_heading_is_an_error_is_a_reject(tmp_path):
    survey = read(tmp_path, "Settlement (mm)\nPlate,2024-03-01,2024-03-08,#REF!\nSP-1,0,1,4\n")
    assert (len(survey.readings), len(survey.rejects)) == (2, 1)


@pytest.mark.parametrize("write", [xlsx, xls, xlsb, ods])
def test_serial_dates_count_from_the_workbooks_own_epoch(tmp_path, write):
    rows = [HEADER, ["SP-1", 43830, 0], ["SP-1", 43837.5, 9]]
    for from_1904, first in [(True, "2024-01-01"), (False, "2019-12-31")]:
        dates = read(tmp_path, write(rows, from_1904)).readings["date"]
        assert [str(dates[0].date()), dates[1].hour] == [first, 12]


def test_a_formatted_date_in_a_1904_workbook_is_not_moved_twice(tmp_path):
    rows = [HEADER, ["SP-1", datetime(2024, 1, 1), 0], ["SP-1", 43837, 9]]
    days = [day for _, day, _ in values(read(tmp_path, xlsx(rows, from_1904=True)))]
    assert days == ["2024-01-01", "2024-01-08"]
