"""Numbers that are not settlement are never read as it, and never passed over in silence."""

import pytest

from settlewatch.surveys import limits
from tests.settlewatch.surveys.table_files import RECORD, SP1, WIDE, read, refusal, values, workbook

TOA5 = '"TOA5","ST1","CR6"\n"TIMESTAMP","RECORD",{}\n"TS","RN",{}\n"","",{}\n'
LOGGED = '"2024-03-01 00:00:00",0,{}\n"2024-03-08 00:00:00",1,{}\n'


def logger(names, units, processing="Smp,Smp", first="85.1,90.2", second='84,"NAN"'):
    return TOA5.format(names, units, processing) + LOGGED.format(first, second)


def beside(heading, *cells):
    rows = zip(SP1.split(), cells, strict=True)
    return f"Date,Settlement (mm),{heading}\n" + "".join(f"{row},{cell}\n" for row, cell in rows)


def unread(survey):
    return [one.heading or one.sheet for one in survey.unread]


@pytest.mark.parametrize(
    "content",
    [
        logger("SP1,SP2", "Hz,furlongs"),
        logger("Settlement,T1", "mV,Deg C"),
        "Date,Settlement (kPa)\n" + SP1,
        "Date,Settlement (kPa),Fill (m)\n" + WIDE,
        "Date,SP-1 (Hz),SP-2 (°C)\n" + WIDE,
        "Date,SP1_degC,SP2_digits\n" + WIDE,
        "Date,SP-1,SP-2\n,Hz,Hz\n" + WIDE,
        "Date,SP-1,SP-2\n,V,kN\n" + WIDE,
        "Date,SP-1,SP-2\nUnit,lux,Pa\n" + WIDE,
        "Unit: Hz\nDate,SP-1,SP-2\n" + WIDE,
        "Unit: kPa\nDate,Settlement\n" + SP1,
        "Degree of consolidation (%)\nDate,SP-1,SP-2\n" + WIDE,
        "Sensor,Date,Value,Unit\nT1,2024-03-01,21,°C\nT1,2024-03-08,22,°C\n",
    ],
    ids=lambda content: content[:40],
)
@pytest.mark.parametrize(
    "options",
    [{}, {"unit": "mm", "quantity": "settlement"}, {"headers": {"SP2": "settlement_mm"}}],
    ids=["alone", "unit", "headers"],
)
def test_what_is_not_a_length_is_never_settlement(tmp_path, content, options):
    message = refusal(tmp_path, content, **options)
    assert "not a length" in message
    assert "[[sources]]" not in message


@pytest.mark.parametrize(
    "options", [{"columns": "date,settlement_mm"}, {"headers": {"S (kPa)": "settlement_mm"}}]
)
def test_no_setting_makes_a_length_of_a_pressure(tmp_path, options):
    assert "not a length" in refusal(tmp_path, "Date,S (kPa)\n" + SP1, **options)


def test_a_pressure_with_no_unit_does_not_take_that_of_the_settings(tmp_path):
    assert "not a length" in refusal(tmp_path, "Date,Pressure\n" + SP1, unit="mm")


@pytest.mark.parametrize("above", ["", "Quay logger\n\n"])
def test_a_logger_file_is_read_in_its_own_units(tmp_path, above):
    names, units = "SP1_Avg,SP1_Max,VG1,PZ1,Batt", "cm,cm,kPa,kPa,Volts"
    content = logger(names, units, "Avg,Max,Smp,Smp,Min", "0,1,85,20,12.1", "1.5,2,84,19,12")
    survey = read(tmp_path, above + content, unit="m")
    assert values(survey) == [("SP1", "2024-03-01", 0), ("SP1", "2024-03-08", 15)]
    assert [value for *_, value in values(survey, "vacuum_kpa")] == [85, 84]
    assert (unread(survey), survey.rejects) == (["SP1_Max", "Batt"], ())


def test_rows_in_another_unit_are_not_settlement_and_their_gauge_is_no_plate(tmp_path):
    content = "Sensor,Date,Value,Unit\nSP-1,2024-03-01,12,mm\nVG-1,2024-03-01,85,kPa\n"
    survey = read(tmp_path, content, unit="mm")
    assert values(survey) == [("SP-1", "2024-03-01", 12)]
    assert (unread(survey), survey.listed) == (["Unit: kPa"], ())


@pytest.mark.parametrize(
    ("heading", "named"),
    [
        ("Tilt", ["Tilt"]),
        ("Temperature (°C)", ["Temperature (°C)"]),
        ("Lateral pressure (kPa)", ["Lateral pressure (kPa)"]),
        ("Level (m)", ["Level (m)"]),
        ("", ["Column C"]),
        *((known, []) for known in ["No.", "Easting", "Rate (mm/d)", "本次沉降", "Days", "Fill"]),
    ],
)
def test_a_column_of_numbers_that_is_not_used_is_named(tmp_path, heading, named):
    survey = read(tmp_path, beside(heading, 3, 7, 4), "SP-1.csv")
    assert (values(survey), unread(survey), survey.rejects) == (RECORD[:3], named, ())


def test_a_row_counter_and_a_skipped_column_are_not_named(tmp_path):
    assert read(tmp_path, beside("", 1, 2, 3)).unread == ()
    assert read(tmp_path, beside("Tilt", 3, 7, 4), headers={"Tilt": "-"}).unread == ()


def test_a_column_beyond_those_that_the_settings_name_is_named(tmp_path):
    assert unread(read(tmp_path, WIDE, columns="date,settlement_mm")) == ["Column C"]


def test_a_sheet_that_is_passed_over_is_named(tmp_path):
    table = "Date,SP-1,SP-2\n" + WIDE
    sheets = dict.fromkeys(["Settlement", "Pore pressure", "Rates", "Old"], table)
    survey = read(tmp_path, workbook(sheets, hidden=["Old"]), unit="mm")
    assert (values(survey), unread(survey)) == (RECORD, ["Pore pressure", "Old"])


@pytest.mark.parametrize("heading", ["height_m", "Height", "高度(m)", "Thickness (m)"])
def test_a_height_that_rises_in_lifts_is_the_fill(tmp_path, heading):
    survey = read(tmp_path, beside(heading, 0.5, 0.5, 2))
    assert (list(survey.readings["fill_m"]), survey.unread) == ([0.5, 0.5, 2], ())


def test_a_fill_height_beside_blank_settlements_is_not_the_plates_level(tmp_path):
    content = "plate,date,settlement_mm,height_m\nSP-1,2024-03-01,,1\nSP-1,2024-03-08,,2\n"
    survey = read(tmp_path, content)
    assert (values(survey, "level_m"), survey.listed[0].plate) == ([], "SP-1")


def test_a_mistyped_load_is_a_reject_and_its_reading_is_kept(tmp_path):
    survey = read(tmp_path, beside("Fill (m)", 1, 2, "c. 2.5"), "SP-1.csv")
    assert (values(survey), [reject.row for reject in survey.rejects]) == (RECORD[:3], [4])


def test_a_height_in_a_wide_table_goes_with_every_plate(tmp_path):
    content = "Date,SP-1 (mm),SP-2 (mm),Height (m)\n2024-03-08,5,9,2\n2024-03-01,0,0,1\n"
    assert list(read(tmp_path, content).readings["fill_m"]) == [2, 2, 1, 1]


def test_a_height_that_sinks_is_not_the_fill(tmp_path):
    survey = read(tmp_path, beside("height_m", 3.2, 3.188, 4.179))
    assert survey.readings["fill_m"].isna().all()
    assert unread(survey) == ["height_m"]
    alone = read(tmp_path, "Date,Height (m)\n2024-03-01,3.2\n2024-03-08,4.2\n")
    assert list(alone.readings["level_m"]) == [3.2, 4.2]


@pytest.mark.parametrize(
    ("name", "value"),
    [("Coordenada ESTE", 512.5), ("Northing", 88), ("X坐标", 31), ("E", 51200), ("Sheet2", 812000)],
)
def test_a_sheet_of_coordinates_is_neither_blamed_nor_read(tmp_path, name, value):
    table = "Date,M1,M2\n2024-03-01,{0},{0}\n2024-03-08,{0},{0}"
    book = workbook({name: table.format(value), "Cota": table.format(20.98)})
    assert 'sheet "Cota": the column "M1" has no unit' in refusal(tmp_path, book)
    survey = read(tmp_path, book, unit="m")
    assert (set(survey.readings["level_m"]), survey.rejects, survey.unread) == ({20.98}, (), ())


@pytest.mark.parametrize("above", ["", ",Settlement,Settlement,Settlement\n", "Area (V)\n"])
@pytest.mark.parametrize("names", ["M1,M2,M3", "KN,MV,PA"])
def test_plates_named_like_units_are_plates(tmp_path, names, above):
    survey = read(tmp_path, f"{above}Date,{names}\n2024-03-01,0,5,999999\n", unit="mm")
    assert list(survey.readings["plate"]) == names.split(",")


@pytest.mark.parametrize("header", ["Date,P1(V) (mm),P2(V) (mm)", "Date,P1(V),P2(V)\n,mm,mm"])
def test_a_stated_length_outranks_a_letter_in_brackets(tmp_path, header):
    assert set(read(tmp_path, f"{header}\n{WIDE}").readings["plate"]) == {"P1(V)", "P2(V)"}


def test_a_sheet_named_for_a_zone_is_not_taken_for_coordinates(tmp_path):
    book = workbook({"North": "Date,SP-1,SP-2\n" + WIDE})
    assert values(read(tmp_path, book, unit="mm")) == RECORD


@pytest.mark.parametrize("quote", ["", '"'])
def test_the_limits_on_columns_and_on_the_length_of_a_line(tmp_path, quote):
    header = ",".join(f"{quote}P{i}{quote}" for i in range(limits.MAX_COLUMNS))
    assert "16,385 columns" in refusal(tmp_path, f"date,{header}\n2024-03-01,1\n")
    line = quote + "1" * (limits.MAX_LINE_BYTES + 1)
    assert "line 5 is longer" in refusal(tmp_path, f"date,settlement_mm\n{SP1}{line}")
