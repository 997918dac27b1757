import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from settlewatch.surveys import is_survey_file, limits
from tests.settlewatch.surveys.table_files import (
    LONG,
    RECORD,
    SP1,
    SP2,
    WIDE,
    read,
    refusal,
    typed,
    values,
    workbook,
)

HEADER = "plate,date,settlement_mm\n"
ONE = "Date,Settlement (mm)\n"


def test_a_sheet_for_each_plate(tmp_path):
    book = workbook({"Cover": "Yard\nContract,12", "SP-1": ONE + SP1, "SP-2": ONE + SP2})
    survey = read(tmp_path, book, "Lot 4.xlsx")
    assert (values(survey), survey.rejects) == (RECORD, ())
    assert list(survey.readings["sheet"].unique()) == ["SP-1", "SP-2"]


def test_a_sheet_for_each_survey(tmp_path):
    rows = (row.split(",") for row in WIDE.split())
    sheets = {day: f"测点,累计沉降(mm)\nSP-1,{a}\nSP-2,{b}" for day, a, b in rows}
    assert values(read(tmp_path, workbook(sheets), "a.xlsx")) == RECORD


def test_merged_titles_headers_and_names(tmp_path):
    text = (
        "沉降观测记录表\n测点,日期,沉降量(mm),\n,,本次,累计\nSP-1,2024-03-01,0,0\n,2024-03-08,12.5,12.5\n"
        ",2024-03-15,8.5,21\nSP-2,2024-03-01,0,0\n,2024-03-08,30.5,30.5\n,2024-03-15,24.5,55\n"
        "备注：向下为正"
    )
    merged = ["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A6", "A7:A9", "A10:D10"]
    survey = read(tmp_path, workbook({"Sheet1": text}, merged), "a.xlsx")
    assert (values(survey), survey.rejects) == (RECORD, ())


def test_a_contractors_form_with_its_working_sheet(tmp_path):
    form = (
        "Quay wall\nSettlement No.,,SP-1\nInstallation Date,,2024-01-10\n"
        "Plate Cen.,,0,Top :,812.5\n\n"
        ",Date,SP-1\n,,Tube Top (mPD),Difference Δh (mm),Cumulative Settlement (mm)\n"
        "1,2024-03-01,5.2,0,0\n2,2024-03-08,5.1875,12.5,12.5\n3,2024-03-15,5.179,8.5,21\n4\n5"
    )
    working = ",,,SP-1\n,,Tube Top,Ground Level\n,,812.5\n1,2024-03-01,5.2,4\n2,2024-03-08,5.1875,4"
    book = workbook({"Form": form, "Input": working}, ["B6:B7", "C6:E6"])
    survey = read(tmp_path, book, "a.xlsx")
    assert (values(survey), len(survey.readings), survey.rejects) == (RECORD[:3], 3, ())


@pytest.mark.parametrize("helper", ["本次沉降", "Rates", "Pore pressure", "Chart data", "Old"])
def test_helper_sheets_add_nothing(tmp_path, helper):
    sheets = {
        "累计沉降": "Date,SP-1,SP-2\n" + WIDE,
        helper: "Date,SP-1,SP-2\n2024-03-08,1.8,4.4\n2024-03-15,1.2,3.5",
    }
    survey = read(tmp_path, workbook(sheets, hidden=["Old"]), "a.xlsx", unit="mm")
    assert (values(survey), len(survey.readings), survey.rejects) == (RECORD, 6, ())


def test_newer_readings_on_a_working_sheet_are_reported(tmp_path):
    levels = "Plate,Date,Level (m)\nSP-1,2024-03-15,3.179\nSP-1,2024-03-22,3.17"
    survey = read(tmp_path, workbook({"A": HEADER + LONG, "B": levels}), "a.xlsx")
    assert values(survey) == RECORD
    assert [(reject.sheet, reject.row) for reject in survey.rejects] == [("B", 3)]


def test_one_bad_sheet_does_not_stop_the_others(tmp_path):
    book = workbook({"SP-1": ONE + SP1, "SP-2": "Date,Settlement\n" + SP2})
    survey = read(tmp_path, book, "a.xlsx")
    assert values(survey) == RECORD[:3]
    assert 'a.xlsx, sheet "SP-2"' in survey.rejects[0].reason


def test_the_sheet_setting_picks_sheets(tmp_path):
    book = workbook({"SP-1": ONE + SP1, "SP-2": ONE + SP2})
    assert values(read(tmp_path, book, "a.xlsx", sheet="sp-2")) == RECORD[3:]
    assert "SP-1, SP-2" in refusal(tmp_path, book, "a.xlsx", sheet="North")


def test_a_field_book_on_a_sheet_is_reduced(tmp_path):
    text = "Date,2024-03-08\nPoint,BS,IS,FS,RL\nBM1,1.5,,,10\nSP-1,,1.7,,\nBM1,,,1.5,"
    survey = read(tmp_path, workbook({"Sheet1": text}), "a.xlsx")
    assert ("SP-1", "2024-03-08", 9.8) in values(survey, "level_m")


def test_an_xls_workbook(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, as_date = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for row, line in enumerate((HEADER + LONG).split()):
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, typed(cell), *[as_date] * (column == 1))
    book.save(content)
    assert values(read(tmp_path, content.getvalue(), "a.xls")) == RECORD


def test_an_ods_workbook(tmp_path):
    pytest.importorskip("odf")
    content = io.BytesIO()
    rows = pd.read_csv(io.StringIO(HEADER + LONG), parse_dates=["date"])
    rows.to_excel(content, engine="odf", index=False)
    assert values(read(tmp_path, content.getvalue(), "a.ods")) == RECORD


def test_content_and_not_the_extension_decides(tmp_path):
    assert values(read(tmp_path, (HEADER + LONG).replace(",", "\t"), "a.xls")) == RECORD
    assert values(read(tmp_path, workbook({"A": HEADER + LONG}), "a.csv")) == RECORD


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(5000), "empty"),
        (HEADER, "no readings"),
        (workbook({"A": HEADER + LONG})[:3000], "half copied"),
        ("<html><table></table></html>", "web page"),
    ],
    ids=["empty", "zeros", "header", "half", "html"],
)
def test_an_unfinished_file_gets_a_clear_message(tmp_path, content, cause):
    assert cause in refusal(tmp_path, content, "a.xlsx")


def test_lock_files_and_photos_are_passed_over():
    names = ["~$a.xlsx", ".~lock.a.ods#", "a.xlsx.crdownload", "site.JPG", "a.xlsx", "a.dat"]
    assert [name for name in names if is_survey_file(name)] == ["a.xlsx", "a.dat"]


def test_the_size_limit_counts_a_workbook_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_MB", 1)
    content = io.BytesIO(workbook({"A": HEADER + LONG}))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/worksheets/sheet2.xml", " " * 2_000_000)
    assert "limit is 1 MB" in refusal(tmp_path, content.getvalue(), "a.xlsx")
    assert "limit is 1 MB" in refusal(tmp_path, HEADER + LONG * 20_000)


def test_the_row_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    assert "limit of 5 rows" in refusal(tmp_path, HEADER + LONG)


def test_a_stray_cell_in_the_far_corner_does_not_take_all_the_memory(tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "plate")
        sheet.write("XFD1048576", 1)
    assert "stray" in refusal(tmp_path, content.getvalue(), "a.xlsx")


def test_a_sheet_that_carries_on_from_another_does_not_replace_it(tmp_path):
    later = "Date,Total settlement (mm)\n2024-03-15,21\n2024-03-22,27\n2024-03-29,31"
    survey = read(tmp_path, workbook({"Sheet1": ONE + SP1, "Sheet2": later}), "SP-1.xlsx")
    assert list(survey.readings["settlement_mm"]) == [0, 12.5, 21, 27, 31]


def test_a_plates_sheet_is_never_passed_over_in_silence(tmp_path):
    sheets = {"SP-1": ONE + SP1, "SP-2": "日期,本次沉降(mm)\n" + SP2, "Chart1": "Plot"}
    survey = read(tmp_path, workbook(sheets), "a.xlsx")
    assert [reject.sheet for reject in survey.rejects] == ["SP-2"]
