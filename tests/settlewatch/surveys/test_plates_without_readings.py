"""A plate must be known even where its readings are blank or its file is refused."""

import pytest

from settlewatch.surveys import SourceOptions, visible_names
from settlewatch.surveys.files import without_copy_mark
from tests.settlewatch.surveys.table_files import DATES, LONG, SP1, read, refusal, workbook

HEADER = "plate,date,settlement_mm\n"
ONE = "Date,Settlement (mm)\n"
BOOK = "Point,BS (m),IS (m),FS (m)\nBM1,1.500,,\nSP-1,,1.200,\nSP-3,,{},\nBM1,,,1.500\n"
FIRST = "2024-03-01"


def listed(survey):
    return [(one.plate, one.date and f"{one.date:%Y-%m-%d}") for one in survey.listed]


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (f"{HEADER}SP-3,2024-03-08,\n{LONG}sp-3,2024-03-15,-\nSP-1,2024-03-22,\n", "2024-03-08"),
        (f"{HEADER}{LONG}SP-3,2024-03-01,buried\nChecked by the surveyor,,\n", FIRST),
        (f"{HEADER}{LONG}SP-3,,\n", None),
        ("plate,date,level_m,fill_m\nSP-1,2024-03-01,3.1,2\nSP-3,2024-03-01,,2\n", FIRST),
        ("Date,SP-1 (mm),SP-3 (mm),VG-1 (kPa)\n2024-03-01,0,,\n2024-03-08,5,,\n", FIRST),
        ("Date,SP-3 (mm),SP-1 (mm)\n2024-03-01,lost,0\n2024-03-08,lost,5\n", FIRST),
        (f"Settlement (mm)\nPlate,{DATES}\nSP-1,0,5,9\nSP-3,,,\nAverage,0,5,9\n", FIRST),
        ("Date: 2024-03-01\nPoint,Level (m)\nSP-1,3.1\nSP-3,\nSurveyor: 2\n", FIRST),
        (f"Plate: SP-1\n{ONE}{SP1}\nPlate: SP-3\n{ONE}2024-03-01,\n", FIRST),
        (f"Plate: SP-3\n{ONE}\nPlate: SP-1\n{ONE}{SP1}", None),
        (f"{HEADER}SP-3,2024-03-01,\n", FIRST),
        ("Date,SP-3 (mm)\n", None),
        (workbook({"A": HEADER + LONG, "B": f"plate,date,zz,yy\nSP-3,{FIRST},3,4"}), None),
        (workbook({"A": HEADER + LONG, "Rates": f"Date,SP-1,SP-3\n{FIRST},3,4"}), None),
        ("TOA5,Quay\nTIMESTAMP,SP-3,PZ1\nTS,mm,kPa\n,Smp,Smp\n", None),
        (workbook({"SP-1": ONE + SP1, "SP-3": "", "Sheet3": ""}), None),
        (workbook({"SP-1": ONE + SP1, "SP-3": ONE + FIRST, "VG-1": "Date,Vacuum"}), FIRST),
        (workbook({"North": HEADER + LONG, "South": f"plate,date,level\nSP-3,{FIRST},3"}), FIRST),
        (workbook({"North": HEADER + LONG, "South": "plate,days,level_m\nSP-3,0,3"}), None),
        ("Date: 2024-03-01\n" + BOOK.format("buried"), FIRST),
        ("Date: 2024-03-01\n" + BOOK.format(""), FIRST),
    ],
    ids=lambda value: "" if not isinstance(value, str) else value[:24],
)
def test_a_plate_with_no_reading_is_listed(tmp_path, content, first):
    assert listed(read(tmp_path, content)) == [("SP-3", first)]


def test_a_sheet_with_no_header_lists_the_plates_that_the_project_claims(tmp_path):
    book = workbook({"A": HEADER + LONG, "B": f"SP-3,{FIRST},3\nBM1,{FIRST},4"})
    assert listed(read(tmp_path, book, is_plate=lambda name: "SP" in name)) == [("SP-3", None)]


def test_a_header_alone_lists_the_plate_that_the_file_is_named_for(tmp_path):
    survey = read(tmp_path, ONE, "SP-3.csv")
    assert listed(survey) == [("SP-3", None)]
    assert survey.readings.empty
    assert "no readings yet" in refusal(tmp_path, HEADER, "week-12.csv")


@pytest.mark.parametrize(
    "content",
    [
        HEADER + LONG,
        "zone,date,fill_m\nA5,2024-03-01,2\nA6,2024-03-01,\n",
        "plate,date,level_m,vacuum_kpa\nSP-1,2024-03-01,3.1,\nVG-1,2024-03-01,,85\n",
        workbook({"March": f"{HEADER}{LONG}SP-3,{FIRST},", "April": f"{HEADER}SP-3,2024-04-01,4"}),
        workbook({"A": HEADER + LONG, "Pore pressure": f"Date,U1,U2\n{FIRST},3,4"}),
        workbook({"A": HEADER + LONG, "B": f"Date,PZ1 (kPa),T1 (°C)\n{FIRST},3,4"}),
    ],
    ids=["all read", "zones", "gauge", "read on another sheet", "piezometers", "other units"],
)
def test_gauges_zones_and_plates_that_were_read_are_not_listed(tmp_path, content):
    assert read(tmp_path, content).listed == ()


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (f"plate,date,settlement\n{LONG}".encode("utf-16"), {"SP-1", "SP-2"}),
        (b"plate;date;level\n5.1;01/02/2024;3,25\n101;01/02/2024;3.5\n", {"5.1", "101"}),
        (b"Date,5.1,101\n2024-03-01,12.5,7\n", {"5.1", "101"}),
        (b",5.1,101\n2024-03-01,12.5,7\n", {"5.1", "101"}),
        (b"101,2024-03-01,12.5\n", {"101"}),
        ("测点,日期,沉降\n北1,2024-03-01,1.5\n".encode("gbk"), {"北1"}),
        (b"<html><tr><td>Plate</td></tr><tr><td><b>SP-1</b></td><td>1.5</td></tr>", {"SP-1"}),
        (workbook({"North": "Point,Level\n5.1,3.25", "SP-9": ""}), {"North", "5.1", "SP-9"}),
        (b"110001+0000SP-1 32...8+00250000 333.08+00120000\r\n110002+00", {"SP-1", "0"}),
        (workbook({"SP-1": ONE + SP1})[:900], set()),
        (bytes(range(256)) * 9, set()),
        (b"", set()),
    ],
    ids=lambda value: "",
)
def test_names_are_seen_in_a_refused_file_and_measurements_are_not(tmp_path, content, names):
    (tmp_path / "file").write_bytes(content)
    assert set(visible_names(tmp_path / "file", SourceOptions())) == names


def test_names_are_seen_inside_titles_and_headings(tmp_path):
    (tmp_path / "file").write_text("Zone: Quay\nPlate: SP-7\nDate,SP-1 (ft),Centre level\n")
    assert {"Quay", "SP-7", "SP-1", "Centre"} <= set(visible_names(tmp_path / "file"))
    assert visible_names(tmp_path / "missing") == visible_names(tmp_path) == ()


@pytest.mark.parametrize("mark", ["", " (2)", " - Copy", " - Copy (3)", "副本", "_copy 2"])
def test_the_mark_of_a_copy_is_no_part_of_a_name(mark):
    assert without_copy_mark(f"SP-1{mark}") == "SP-1"
    assert without_copy_mark("photocopy") == "photocopy"
