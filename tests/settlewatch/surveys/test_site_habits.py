"""Headings, titles and slips as sites really have them."""

from datetime import date, timedelta

import pytest

from tests.settlewatch.surveys.table_files import (
    DATES,
    LONG,
    RECORD,
    SP1,
    SP2,
    WIDE,
    read,
    refusal,
    values,
    workbook,
)

HEADER = "plate,date,settlement_mm\n"
ONE_PLATE = "Date,Settlement (mm)\n"
ACROSS = "SP-1,0,12.5,21\nSP-2,0,30.5,55\n"
START = date(2024, 3, 1)


def beside(cell):
    return "".join(f"{plate},{day},{cell},{mm}\n" for plate, day, mm in RECORD)


def weekly(numbers):
    return "".join(f"{START + timedelta(7 * i)},{number}\n" for i, number in enumerate(numbers))


@pytest.mark.parametrize(
    ("change", "total"),
    [
        ("沉降差", "累沉"),
        ("ΔS", "ΣS"),
        ("Δh", "∑Δh"),
        ("较上次沉降", "较初始沉降"),
        ("本次下沉", "总计下沉"),
        ("上周累计沉降", "本周累计沉降"),
        ("Change from previous", "Change from initial"),
        ("Settlement this period", "Settlement since installation"),
        ("前回差", "初期値からの沈下量"),
        ("Zakking t.o.v. vorige meting", "Zakking t.o.v. nulmeting"),
        ("Asiento relativo", "Asiento a origen"),
    ],
)
def test_the_total_is_found_under_its_other_names(tmp_path, change, total):
    assert values(read(tmp_path, f"Plate,Date,{change} (mm),{total} (mm)\n{beside(3)}")) == RECORD


@pytest.mark.parametrize(
    "heading",
    ["单期沉降", "当期沉降", "当天沉降", "相邻沉降量", "近7天沉降", "24h沉降", "期间沉降",
     "기간침하량", "本周累计沉降", "Settlement between readings", "Asiento del periodo",
     "Zetting per periode"],
)  # fmt: skip
def test_a_change_is_refused_under_its_other_names(tmp_path, heading):
    assert "a change or a rate" in refusal(tmp_path, f"Plate,Date,{heading} (mm)\n{LONG}")


@pytest.mark.parametrize(
    ("heading", "setting"),
    [
        ("沉降量(mm)", {"headers": {"沉降量(mm)": "settlement"}}),
        ("SP-1 (mm)", {"quantity": "settlement"}),
    ],
)
def test_plain_settlement_that_dies_away_needs_a_setting(tmp_path, heading, setting):
    text = f"Date,{heading}\n" + weekly([0, 62, 48, 41, 30, 31, 19, 14, 12, 7])
    assert "may not be cumulative" in refusal(tmp_path, text)
    assert len(read(tmp_path, text, **setting).readings) == 10


@pytest.mark.parametrize(
    "history_mm",
    [
        pytest.param([0, 90, 160, 210, 250, 0, 20, 35, 45], id="re-zeroed"),
        pytest.param([0, 90, -1800, -1500, -1200, -900, -700, -600, -550], id="rod extended"),
        pytest.param([0, 200, 350, 400, 390, 384, 380, 378, 377], id="rebound"),
        pytest.param([0, 3, 2, 4, 1, 2, 1, 0, 1], id="noise"),
    ],
)
def test_a_real_history_that_goes_back_is_read(tmp_path, history_mm):
    survey = read(tmp_path, ONE_PLATE + weekly(history_mm))
    assert list(survey.readings["settlement_mm"]) == history_mm


@pytest.mark.parametrize(
    "headings",
    [
        "Top of rod (m),Base plate level (m)",
        "Benchmark level (m),Level (m)",
        "上周高程(m),本周高程(m)",
        "Días,Cota (m.s.n.m.)",
    ],
)
def test_the_plates_own_level_is_read(tmp_path, headings):
    assert values(read(tmp_path, f"Plate,Date,{headings}\n{beside(5)}"), "level_m") == RECORD


@pytest.mark.parametrize(
    ("heading", "vacuum_kpa"),
    [("真空荷载(kPa)", 80), ("当天真空度(kPa)", 80), ("Vacuum (mmHg)", 10.66576)],
)
def test_vacuum_under_its_other_names(tmp_path, heading, vacuum_kpa):
    survey = read(tmp_path, f"Plate,Date,{heading},Settlement (mm)\n{beside(80)}")
    assert list(survey.readings["vacuum_kpa"]) == pytest.approx([vacuum_kpa] * 6)


@pytest.mark.parametrize(
    ("heading", "said"),
    [
        ("surcharge_kpa", True),
        ("荷载(kPa)", True),
        ("Surcharge (t/m2)", True),
        ("Fill volume (m3)", False),
        ("填土层数", False),
        ("真空泵开启数量", False),
    ],
)
def test_a_pressure_or_a_count_is_no_fill_height(tmp_path, heading, said):
    text = f"Plate,Date,{heading},Settlement (mm)\n{beside(4)}"
    survey = read(tmp_path, text)
    assert values(survey) == RECORD
    assert values(survey, "fill_m") == values(survey, "vacuum_kpa") == []
    assert [heading in reject.reason for reject in survey.rejects] == [True] * said
    assert not read(tmp_path, text, headers={heading: "-"}).rejects


@pytest.mark.parametrize(
    "cell",
    ["R6.3.4", "113/03/04", "4-3月-24", "2024.3.4上午", "2024-03-04 9时", "2024년 3월 4일 월요일",
     "2024年3月4日 月曜日", "lunes, 4 de marzo de 2024", "segunda-feira, 4 de março de 2024",
     "ma 4 maart 2024", "2024/03/04 9:30 a. m."],
)  # fmt: skip
def test_local_date_spellings(tmp_path, cell):
    survey = read(tmp_path, f"plate;date;settlement_mm\nSP-1;{cell};5\n")
    assert values(survey) == [("SP-1", "2024-03-04", 5)]


LAYOUTS = {
    "a labelled date over each group": "测点,观测日期：2024-03-01,,观测日期：2024-03-08,,"
    "观测日期：2024-03-15,\n" + ",本次(mm),累计(mm)" * 3 + "\n"
    "SP-1,0,0,12.5,12.5,8.5,21\nSP-2,0,0,30.5,30.5,24.5,55\n",
    "plate in the corner over dates": f"累计沉降(mm)\n测点,SP-1,SP-2\n{WIDE}",
    "day numbers across": f"累计沉降(mm)\n测点,0,7,14\n{ACROSS}",
    "limits under the plates": f"累计沉降(mm)\n测点,{DATES}\n{ACROSS}报警值,900,900,900\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, text):
    assert values(read(tmp_path, text, start_date=START)) == RECORD
    assert values(read(tmp_path, workbook({"A": text}), "a.xlsx", start_date=START)) == RECORD


def test_numbers_across_are_days_only_if_that_is_sure(tmp_path):
    assert "start_date" in refusal(tmp_path, f"Plate,0,7,14\n{ACROSS}", unit="mm")
    settings = {"unit": "mm", "start_date": START}
    assert "Plate / Day" in refusal(tmp_path, f"Plate,1,2,3\n{ACROSS}", **settings)
    survey = read(tmp_path, f"Plate / Day,1,2,3\n{ACROSS}", **settings)
    assert values(survey)[0] == ("SP-1", "2024-03-02", 0)


def test_one_survey_ignores_a_calibration_date_and_a_limit(tmp_path):
    text = "Level calibrated on 2023-11-01\n测点,累计沉降(mm)\nSP-1,21\n控制值,2000\n"
    assert values(read(tmp_path, text, "2024-03-15.csv")) == [RECORD[2]]


@pytest.mark.parametrize(
    ("sheets", "title"),
    [
        (("1", "2"), "SETTLEMENT RECORD FOR PLATE {}"),
        (("Sheet1", "Sheet2"), "测点位置,路中,沉降板号,{}"),
        (("Sheet1", "Sheet2"), "编号：{},仪器编号：DNA03"),
        (("SP-1", "SP-2"), "沉降板：50cm×50cm"),
    ],
)
def test_a_sheet_for_each_plate(tmp_path, sheets, title):
    tables = [f"{title.format(p)}\n{ONE_PLATE}{rows}" for p, rows in [("SP-1", SP1), ("SP-2", SP2)]]
    content = workbook(dict(zip(sheets, tables, strict=True)))
    assert values(read(tmp_path, content, "a.xlsx")) == RECORD


def test_a_copied_sheet_with_the_old_title_is_not_joined_to_that_plate(tmp_path):
    title = f"Plate No.,SP-1\n{ONE_PLATE}"
    survey = read(tmp_path, workbook({"SP-01": title + SP1, "SP-2": title + SP2}), "a.xlsx")
    assert values(survey) == RECORD[:3]
    assert [(r.sheet, "its title says SP-1" in r.reason) for r in survey.rejects] == [
        ("SP-2", True)
    ]


@pytest.mark.parametrize("shown", [12, 0, 3200])
@pytest.mark.parametrize(
    "layout",
    [
        "Date,Level (m),Total (mm)\n2024-03-01,3.2,0\n2024-03-08,3.188,12\n2024-03-15,,{}\n",
        "测点,2024-03-01,,2024-03-08,,2024-03-15,\n" + ",高程(m),累计(mm)" * 3 + "\n"
        "SP-1,3.2,0,3.188,12,,{}\n",
    ],
)
def test_a_formula_beside_a_blank_level_is_no_reading(tmp_path, layout, shown):
    survey = read(tmp_path, layout.format(shown))
    assert list(survey.readings["settlement_mm"]) == [0, 12]
    assert ["formula" in reject.reason for reject in survey.rejects] == [True]
    assert len(read(tmp_path, layout.format(21)).readings) == 3


@pytest.mark.parametrize(
    ("remark", "last", "taken"),
    [("", "13", 4), ("", "1", 3), ("", "13.", 3), (",", "13.5", 4), (",", "13", 3), (",", "1", 3)],
)
def test_a_typed_last_row_with_no_line_break(tmp_path, remark, last, taken):
    rows = weekly(f"{mm}{remark}" for mm in (8.5, 10.5, 12.5))
    text = f"date,settlement_mm{remark and ',remark'}\n{rows}2024-03-22,{last}"
    assert len(read(tmp_path, text).readings) == taken


@pytest.mark.parametrize(
    "header",
    [
        "Zakbaak,Datum,Status,Bovenkant,Onderkant,Maaiveld,Zetting,Ophoging,Verplaatsing,X,Y",
        "object_id,date_time,status,rod_top_z,rod_bottom_z,ground_z,ground_displacement,"
        "fill_thickness,rod_top_displacement,rod_top_x,rod_top_y",
    ],
)
def test_a_zbase_export_with_a_header_line(tmp_path, header):
    survey = read(tmp_path, f"{header}\nZ7,3/8/2024,5,1.0,-1.0,0.5,0.012,1.5,0.1,1000.5,2000.5\n")
    assert values(survey) == [("Z7", "2024-03-08", 12)]
    assert list(survey.readings["event"]) == ["rod_changed"]


def test_a_refusal_names_the_real_cause(tmp_path):
    assert "no header" in refusal(tmp_path, "no,survey\nhere,at all")
    assert "no readings yet" in refusal(tmp_path, HEADER)
    content = workbook({"封面": "沉降观测报告", "数据": f"测点,日期,本次沉降(mm)\n{LONG}"})
    assert "a change or a rate" in refusal(tmp_path, content, "a.xlsx")
