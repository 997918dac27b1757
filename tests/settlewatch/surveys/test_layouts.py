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
ACROSS = "SP-1,0,12.5,21\nSP-2,0,30.5,55\n"
PAIRS = "2024-03-01,0,0,0,0\n2024-03-08,12.5,12.5,30.5,30.5\n2024-03-15,8.5,21,24.5,55\n"
LAYOUTS = {
    "long": HEADER + LONG,
    "long with a title and a footer": (
        "Container yard\nContract:,HY/02,,Printed:,2024-04-01\nDatum level,3.2\n\n"
        + HEADER
        + LONG
        + "\nAverage,,19.8\nSurveyed by: Li,,\nNote: 2 plates\n"
    ),
    "long with its header repeated": HEADER + LONG.replace("SP-2", "\n" + HEADER + "SP-2", 1),
    "long with a row of units": "Point,Date,Settlement\n-,yyyy-mm-dd,mm\n" + LONG,
    "long with the unit in the title": "单位：mm\n测点,日期,累计沉降\n" + LONG,
    "long with a column of units": "Plate,Date,Settlement,Unit\n" + LONG.replace("\n", ",mm\n"),
    "long with each name once": HEADER
    + "SP-1,"
    + SP1.replace("\n2", "\n,2")
    + "SP-2,"
    + SP2.replace("\n2", "\n,2"),
    "long with each date once": (
        "Date,Plate,Settlement (mm)\n2024-03-01,SP-1,0\n,SP-2,0\n2024-03-08,SP-1,12.5\n"
        ",SP-2,30.5\n2024-03-15,SP-1,21\n,SP-2,55\n"
    ),
    "long with an unknown word for plate": "Mark,Date,Settlement (mm)\n" + LONG,
    "long with numbered rows": "No.,ID,Date,Settlement (mm)\n"
    + "".join(f"{i},{row}\n" for i, row in enumerate(LONG.split(), 1))
    + "7,,,\n8,,,\n",
    "long with a column of parameters": "Instrument,Date,Value,Parameter\n"
    + LONG.replace("\n", ",Settlement (mm)\n")
    + "SP-1,2024-03-15,1.2,Rate (mm/d)\n",
    "long above a summary": HEADER + LONG + "\nPlate,Final settlement (mm)\nSP-1,400\nSP-2,500\n",
    "year, month and day": "测点,年,月,日,累计沉降(mm)\n" + LONG.replace("2024-03-", "2024,3,"),
    "wide": "Date,SP-1 (mm),SP-2 (mm)\n" + WIDE,
    "wide with quantities": "Date,SP-1 settlement (mm),SP-2 settlement (mm)\n" + WIDE,
    "wide with a title": "Zone A5: cumulative settlement (mm). SIMULATED\n\nDate,SP-1,SP-2\n"
    + WIDE,
    "wide with a blank corner": "Settlement (mm)\n,SP-1,SP-2\n" + WIDE,
    "wide with a row of units": "Date,SP-1,SP-2\n,mm,mm\n" + WIDE,
    "wide with the unit in the corner's row": "Date,SP-1,SP-2\nUnit,mm,mm\n" + WIDE,
    "wide under one heading": "日期,累计沉降(mm),\n,SP-1,SP-2\n" + WIDE,
    "wide with names above": ",SP-1,SP-2\nDate,Settlement (mm),Settlement (mm)\n" + WIDE,
    "wide with a label for the names": "测点,SP-1,SP-2\n日期,沉降(mm),沉降(mm)\n" + WIDE,
    "wide with facts under the names": (
        "Settlement (mm)\nDate,SP-1,SP-2\nChainage,K0+100,K0+200\nInitial level,3.2,3.4\n"
        + WIDE
        + "Maximum,21,55\n"
    ),
    "wide with days and an average": "Settlement (mm)\nDate,Days,SP-1,SP-2,Average\n"
    "2024-03-01,0,0,0,0\n2024-03-08,7,12.5,30.5,21.5\n2024-03-15,14,21,55,38\n",
    "wide with two columns a plate": (
        "观测日期,SP-1,,SP-2,\n,本次(mm),累计(mm),本次(mm),累计(mm)\n" + PAIRS
    ),
    "wide with three header rows": "日期,SP-1,,SP-2,\n,本次沉降,累计沉降,本次沉降,累计沉降\n"
    ",mm,mm,mm,mm\n" + PAIRS,
    "wide above its rates": "Cumulative settlement (mm)\nDate,SP-1,SP-2\n"
    + WIDE
    + "\nSettlement rate (mm/d)\nDate,SP-1,SP-2\n2024-03-08,1.8,4.4\n",
    "wide with a caption before its changes": "累计沉降(mm)\n日期,SP-1,SP-2\n"
    + WIDE
    + "本次沉降(mm)\n2024-03-15,8.5,24.5\n",
    "stacked wide tables": "Settlement (mm)\n,SP-1\n" + SP1 + "\n,SP-2\n" + SP2,
    "transposed": f"沉降观测周报 单位：mm\n测点,{DATES}\n" + ACROSS + "平均,0,21.5,38\n",
    "transposed with a blank corner": f"Settlement (mm)\n,{DATES}\n" + ACROSS,
    "transposed under one heading": "序号,测点编号,初始高程(m),"
    "累计沉降量(mm),,,本周沉降(mm)\n"
    f",,,{DATES},\n"
    "1,SP-1,3.2,0,12.5,21,8.5\n2,SP-2,3.4,0,30.5,55,24.5\n",
    "transposed with two columns a date": (
        "点号,2024年3月1日,,2024年3月8日,,2024年3月15日,\n"
        ",本次(mm),累计(mm),本次(mm),累计(mm),本次(mm),累计(mm)\n"
        "SP-1,0,0,12.5,12.5,8.5,21\nSP-2,0,0,30.5,30.5,24.5,55\n"
    ),
    "transposed with three rows a plate": f"测点,项目,{DATES}\n"
    "SP-1,高程(m),3.2,3.1875,3.179\n,本次沉降(mm),0,12.5,8.5\n,累计沉降(mm),0,12.5,21\n"
    "SP-2,高程(m),3.4,3.3695,3.345\n,本次沉降(mm),0,30.5,24.5\n,累计沉降(mm),0,30.5,55\n",
    "transposed with a total": f"单位：mm\n测点,{DATES},累计沉降\n"
    "SP-1,0,12.5,21,21\nSP-2,0,30.5,55,55\n",
    "transposed with serials": "Settlement (mm)\nPlate,45352,45359,45366\n" + ACROSS,
    "transposed with a row of days": f"Settlement (mm)\nDate,{DATES}\nDays,0,7,14\n" + ACROSS,
    "transposed with no years": "2024年沉降观测(mm)\n测点,3月1日,3月8日,3月15日\n" + ACROSS,
    "transposed with rows of changes and totals": f"测点,项目,{DATES}\n"
    "SP-1,沉降量(mm),0,12.5,8.5\n,累计(mm),0,12.5,21\n"
    "SP-2,沉降量(mm),0,30.5,24.5\n,累计(mm),0,30.5,55\n",
    "wide under zones": "Settlement (mm)\nDate,Zone A,Zone B\n,SP-1,SP-2\n" + WIDE,
    "wide with the word plate": "Date,Plate SP-1 (mm),Plate SP-2 (mm)\n" + WIDE,
    "wide beside a piezometer": "Date,SP-1 (mm),SP-2 (mm),PZ-1 (kPa)\n"
    + WIDE.replace("\n", ",40\n"),
    "long with remarks like headings": "plate,date,settlement_mm,note\n"
    + LONG.replace("\n", ",benchmark\n"),
    "a table a plate": "Plate No.,SP-1\nDate,Settlement (mm)\n"
    + SP1
    + "\n测点编号：SP-2\nInitial level,3.4\nDate,Settlement (mm)\n"
    + SP2,
    "a caption a plate": "Date,Settlement (mm)\nSP-1\n" + SP1 + "SP-2\n" + SP2,
    "a table a survey": "".join(
        f"Date:,{day}\nPlate,Settlement (mm)\nSP-1,{first}\nSP-2,{second}\n\n"
        for day, first, second in (row.split(",") for row in WIDE.split())
    ),
    "a caption a survey": "Plate,Settlement (mm)\n"
    + "".join(
        f"{day}\nSP-1,{first}\nSP-2,{second}\n"
        for day, first, second in (row.split(",") for row in WIDE.split())
    ),
    "side by side": "SP-1,,,SP-2,\nDate,Settlement (mm),,Date,Settlement (mm)\n"
    + "".join(f"{a},,{b}\n" for a, b in zip(SP1.split(), SP2.split(), strict=True)),
    "long, side by side": "Plate,Date,Settlement (mm),Plate,Date,Settlement (mm)\n"
    + "".join(f"SP-1,{a},SP-2,{b}\n" for a, b in zip(SP1.split(), SP2.split(), strict=True)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["survey.csv", "survey.xlsx"])
def test_every_layout_gives_the_same_record(tmp_path, layout, name):
    text = LAYOUTS[layout]
    survey = read(tmp_path, text if name.endswith("csv") else workbook({"Sheet1": text}), name)
    assert (values(survey), survey.rejects) == (RECORD, ())
    assert len(survey.readings) == len(RECORD)


def test_each_reading_leads_back_to_its_row_and_cell(tmp_path):
    rows = read(tmp_path, "Yard\n\nDate,SP-1 (cm)\n2024-03-01,0\n\n2024-03-08,1.250\n").readings
    assert rows[["row", "value_read", "settlement_mm"]].to_numpy().tolist() == [
        [4, "0", 0],
        [6, "1.250", 12.5],
    ]


@pytest.mark.parametrize(
    ("name", "plate"),
    [
        ("SP-1.csv", "SP-1"),
        ("SP-1 (2).csv", "SP-1"),
        ("2_S-7.csv", "2_S-7"),
        ("5.10.csv", "5.10"),
        ("Plate 3.csv", "Plate 3"),
        ("Settlement chart of SP-1.csv", "SP-1"),
        ("SP-1_settlement.csv", "SP-1"),
        ("SP-1_2024-03-15.csv", "SP-1"),
        ("SP-1沉降观测记录.csv", "SP-1"),
        ("North quay.csv", "North quay"),
    ],
)
def test_a_file_for_one_plate_is_named_after_it(tmp_path, name, plate):
    assert set(read(tmp_path, "Date,Settlement (mm)\n" + SP1, name).readings["plate"]) == {plate}


def test_the_projects_plates_settle_which_word_of_a_name_is_the_plate(tmp_path):
    survey = read(tmp_path, "Date,Settlement (mm)\n" + SP1, "Lot2 SP-1.csv", "SP-1".__eq__)
    assert values(survey) == RECORD[:3]


@pytest.mark.parametrize(
    ("title", "name", "options"),
    [
        ("", "levels 2024-03-08.csv", {}),
        ("", "20240308.csv", {}),
        ("", "L080324A.txt", {"date_order": "DMY"}),
        ("", "levels.csv", {"date": "2024-03-08"}),
        ("工程名称：堆场 观测日期：2024年3月8日\n", "levels.csv", {}),
        ("Installed,2024-01-05\nSurvey date,8 March 2024\n", "sent 2024-04-01.csv", {}),
        ("上次观测日期：2024-03-01,本次观测日期：2024-03-08\n", "levels.csv", {}),
        ("Settlement survey of 2024-03-08\n", "levels.csv", {}),
    ],
)
def test_a_file_for_one_survey_is_dated_by_its_title_or_name(tmp_path, title, name, options):
    survey = read(tmp_path, title + "Point,Level (m)\nSP-1,3.188\nSP-2,3.37\n", name, **options)
    assert values(survey, "level_m") == [
        ("SP-1", "2024-03-08", 3.188),
        ("SP-2", "2024-03-08", 3.37),
    ]


@pytest.mark.parametrize(("name", "setting"), [("a.csv", "date ="), ("L080324.csv", "date_order")])
def test_a_survey_without_a_certain_date_is_refused(tmp_path, name, setting):
    assert setting in refusal(tmp_path, "Point,Level (m)\nSP-1,3.188\n", name)


def test_elapsed_days_need_their_start_date(tmp_path):
    text = "Time,Settle,Surcharge\n0,0,2.5\n7,1.25,2.5\n14,2.1,3\n"
    assert "start_date" in refusal(tmp_path, text, "SP-1.csv", unit="cm")
    survey = read(tmp_path, text, "SP-1.csv", unit="cm", start_date="2024-03-01")
    assert values(survey) == RECORD[:3]
    assert list(survey.readings["fill_m"]) == [2.5, 2.5, 3]


def test_a_headerless_file_takes_its_columns_from_the_settings(tmp_path):
    text = "JOB,R, , , \n1,SP-1,500.1,900.2,3.188\n2,SP-2,550.1,900.3,3.37\nEND,SP-2,1.0,2.0, \n"
    assert "columns" in refusal(tmp_path, text, "2024-03-08.txt")
    survey = read(tmp_path, text, "2024-03-08.txt", columns="-,plate,x,y,level_m")
    assert survey.readings[["plate", "level_m", "x_m"]].to_numpy().tolist() == [
        ["SP-1", 3.188, 500.1],
        ["SP-2", 3.37, 550.1],
    ]


def test_the_columns_setting_yields_to_a_header(tmp_path):
    assert values(read(tmp_path, HEADER + LONG, columns="date,plate,level_m")) == RECORD


def test_a_zbase_export_is_recognised(tmp_path):
    text = "".join(
        f"Z7,3/{day}/2024,{status},1.0,-1.0,0.5,{settled},1.5,0.1,1000.5,2000.5\n"
        for day, status, settled in [(1, 0, "0.000"), (8, 2, "0.012"), (9, 7, "0.021")]
    )
    survey = read(tmp_path, text)
    assert values(survey) == [("Z7", f"2024-03-0{d}", mm) for d, mm in [(1, 0), (8, 12), (9, 21)]]
    assert list(survey.readings["event"]) == ["", "disturbed", "deselected"]
    assert survey.readings["sign_known"].all()


@pytest.mark.parametrize("corner", ["Date", ""])
def test_plates_5_1_and_5_10_stay_apart(tmp_path, corner):
    survey = read(tmp_path, f"{corner},5.1,5.10\n" + WIDE, unit="mm")
    assert set(survey.readings["plate"]) == {"5.1", "5.10"}
    long = read(tmp_path, HEADER + LONG.replace("SP-1", "5.1").replace("SP-2", "5.10"))
    assert values(long) == values(survey)


def test_two_columns_with_one_name_are_refused(tmp_path):
    book = workbook({"Sheet1": "Date,5.1,5.10\n" + WIDE})
    assert "two columns" in refusal(tmp_path, book, "a.xlsx", unit="mm")


def test_plates_named_within_sections_take_the_sections_name(tmp_path):
    text = "断面,测点,日期,累计沉降(mm)\n" + LONG.replace("SP-1", "K1,左").replace("SP-2", "K2,左")
    assert set(read(tmp_path, text).readings["plate"]) == {"K1-左", "K2-左"}


def test_plates_that_cannot_be_told_apart_are_not_merged(tmp_path):
    survey = read(tmp_path, "Date,Settlement (mm)\n" + SP1 + SP2.replace(",0", ",15"), "SP-1.csv")
    assert survey.readings.empty
    assert "different readings" in survey.rejects[0].reason


def test_a_list_of_positions_has_no_dates(tmp_path):
    rows = read(tmp_path, "Plate,Easting,Northing\nSP-1,10,20\nSP-2,30,40\n").readings
    assert list(rows["y_m"]) == [20, 40]
    assert rows["date"].isna().all()


@pytest.mark.parametrize("names", ["A,B,C,D,E", "North,South", "左,中,右", "Plate A,Plate B"])
def test_plates_named_by_words_or_letters(tmp_path, names):
    text = f"Settlement (mm)\nDate,{names}\n2024-03-01" + ",5" * len(names.split(",")) + "\n"
    assert list(read(tmp_path, text).readings["plate"]) == names.split(",")


def test_a_column_for_each_elapsed_day(tmp_path):
    text = "Plate,Day 0,Day 7,Day 14\n" + ACROSS
    assert values(read(tmp_path, text, unit="mm", start_date="2024-03-01")) == RECORD


@pytest.mark.parametrize("top", ["测点,3月1日,3月8日", "2024年周报\n测点,12月28日,1月4日"])
def test_a_year_is_never_guessed(tmp_path, top):
    assert "no year" in refusal(tmp_path, top + "\nSP-1,0,5\n", unit="mm")


@pytest.mark.parametrize(
    ("title", "name"),
    [("SP-1 沉降观测记录", "Book1.csv"), ("C1234", "SP-1.csv"), ("Plate: SP-1", "Lot4.csv")],
)
def test_the_title_names_the_plate_only_if_labelled_or_nothing_else_does(tmp_path, title, name):
    assert values(read(tmp_path, f"{title}\nDate,Settlement (mm)\n{SP1}", name)) == RECORD[:3]
