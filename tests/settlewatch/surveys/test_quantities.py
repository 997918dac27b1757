import pytest

from tests.settlewatch.surveys.table_files import (
    DATES,
    LONG,
    RECORD,
    SP1,
    WIDE,
    read,
    refusal,
    values,
)

WITH_CHANGES = "".join(f"{plate},{day},1.5,{mm},0.2,2.5\n" for plate, day, mm in RECORD)
LEVELS = "2024-03-01,3.215,3.402\n2024-03-08,3.203,3.371\n"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        (
            "Plate ID,Survey date,Settlement (mm),Total settlement (mm),Rate (mm/d),Fill (m)",
            "ascii",
        ),
        ("测点,观测日期,本次沉降(mm),累计沉降(mm),沉降速率(mm/d),填土高度(m)", "gb18030"),
        ("点号,日期,沉降量/mm,累计沉降量/mm,速率,填筑高度/m", "utf-16"),
        ("測點,觀測日期,本次沉陷（mm）,累計沉陷（mm）,速率,填土高度（m）", "cp950"),
        ("측점,계측일,금회침하량(mm),누적침하량(mm),침하속도,성토고(m)", "cp949"),
        ("測点,観測日,今回沈下量(mm),累計沈下量(mm),沈下速度,盛土厚(m)", "shift_jis"),
        ("Zakbaak,Datum,Verschil [mm],Zetting [mm],Snelheid,Ophoging [m]", "cp1252"),
        ("Placa,Fecha,Asiento parcial (mm),Asiento (mm),Variación,Relleno (m)", "cp1252"),
        ("Ponto,Data,Variação (mm),Recalque acumulado (mm),Velocidade,Aterro (m)", "cp1252"),
    ],
)
def test_the_cumulative_column_is_found_in_each_language(tmp_path, header, encoding):
    survey = read(tmp_path, f"{header}\n{WITH_CHANGES}".encode(encoding))
    assert values(survey) == RECORD
    assert set(survey.readings["fill_m"]) == {2.5}


@pytest.mark.parametrize(
    "text",
    [
        "测点,日期,本次沉降(mm)\n" + LONG,
        "Plate,Date,Settlement rate (mm/d)\n" + LONG,
        "Plate,Date,Settlement (mm/day)\n" + LONG,
        "Plate,Date,Daily settlement (mm)\n" + LONG,
        "Plate,Date,Settlement since last survey (mm)\n" + LONG,
        "Plate,Date,ΔS (mm)\n" + LONG,
        "Plate,Date,Incremental settlement (mm),Fill (m)\n" + LONG.replace("\n", ",2\n"),
        "本次沉降(mm)\n日期,SP-1,SP-2\n" + WIDE,
        "Weekly settlement (mm)\nDate,SP-1,SP-2\n" + WIDE,
        "Date,SP-1 (mm/d),SP-2 (mm/d)\n" + WIDE,
        "Date,SP-1,SP-2\n,mm/d,mm/d\n" + WIDE,
        "Unit: mm/d\nDate,SP-1,SP-2\n" + WIDE,
        "日期,本次沉降(mm),\n,SP-1,SP-2\n" + WIDE,
        "日期,本次,\n,沉降(mm),高差(mm)\n" + WIDE,
        f"单位：mm\n测点,{DATES},累计沉降\nSP-1,0,12.5,8.5,21\nSP-2,0,30.5,24.5,55\n",
    ],
)
def test_a_change_or_a_rate_is_never_taken_for_settlement(tmp_path, text):
    assert "cumulative" in refusal(tmp_path, text, unit="mm")


def test_a_files_name_can_say_that_it_holds_rates(tmp_path):
    assert "rate" in refusal(tmp_path, "Date,SP-1,SP-2\n" + WIDE, "沉降速率.csv", unit="mm")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Level (m),Settlement (mm)\n2024-03-01,3.2,0\n2024-03-08,3.188,12\n"
        "2024-03-15,3.179,9\n2024-03-22,3.172,7\n",
        "Date: 2024-03-22\nPoint,Previous level (m),Level (m),Settlement (mm)\n"
        "SP-2,3.4,3.39,10\nSP-1,3.179,3.172,7\n",
        "日期,高程(m),本次沉降(mm)\n2024-03-22,3.172,7\n",
    ],
)
def test_levels_are_read_where_the_settlement_beside_them_is_a_change(tmp_path, text):
    rows = read(tmp_path, text, "SP-1.csv").readings
    assert rows["settlement_mm"].isna().all()
    assert rows["level_m"].iloc[-1] == 3.172


@pytest.mark.parametrize(
    "text", ["Plate,Date,Settlement\n" + LONG, "Date,SP-1,SP-2\n" + WIDE, "Date,Level\n" + SP1]
)
def test_a_unit_is_never_guessed(tmp_path, text):
    assert "unit =" in refusal(tmp_path, text)


def test_the_headings_unit_outranks_the_setting(tmp_path):
    assert values(read(tmp_path, "Plate,Date,Settlement (mm)\n" + LONG, unit="m")) == RECORD


def test_levels_in_metres_are_not_read_as_millimetres(tmp_path):
    text = "单位：mm\n日期,高程\n2024-03-01,3.215\n2024-03-08,3.203\n"
    assert "look like metres" in refusal(tmp_path, text)


@pytest.mark.parametrize("title", ["", "Settlement monitoring\n"])
def test_metres_alone_may_be_levels_or_settlement(tmp_path, title):
    text = title + "Date,SP-1 (m),SP-2 (m)\n" + LEVELS
    assert "quantity" in refusal(tmp_path, text)
    assert values(read(tmp_path, text, quantity="level"), "level_m")[0][2] == 3.215


def test_a_title_can_say_that_the_cells_are_levels(tmp_path):
    survey = read(tmp_path, "沉降板高程(m)\n日期,SP-1,SP-2\n" + LEVELS)
    assert values(survey, "level_m")[-1] == ("SP-2", "2024-03-08", 3.371)


def test_unknown_headings_are_mapped_in_the_settings(tmp_path):
    text = "Mojón,Jornada,Hundimiento\n" + LONG
    assert "headers" in refusal(tmp_path, text)
    words = {"mojón": "plate", "Jornada": "date", "Hundimiento": "settlement_mm"}
    assert values(read(tmp_path, text, headers=words)) == RECORD


def test_two_columns_of_settlement_need_a_choice(tmp_path):
    text = "Plate,Date,Settlement A (mm),Settlement B (mm)\n" + LONG.replace("\n", ",1\n")
    assert "either" in refusal(tmp_path, text)
    assert values(read(tmp_path, text, headers={"Settlement B (mm)": "-"})) == RECORD


def test_a_set_sign_is_applied_and_marked_as_known(tmp_path):
    text = "Date,SP-1 (mm)\n2024-03-08,-12.5\n"
    assert not read(tmp_path, text).readings["sign_known"].any()
    row = read(tmp_path, text, sign="down_negative").readings.iloc[0]
    assert (row["settlement_mm"], row["sign_known"]) == (12.5, True)


def test_the_rods_length_is_taken_off_its_top(tmp_path):
    text = "Date,Rod top (m),Rod length (m)\n2024-03-01,5.2,2\n2024-03-08,6.188,3\n"
    assert list(read(tmp_path, text).readings["level_m"]) == [3.2, 3.188]


@pytest.mark.parametrize(
    ("header", "name", "options"),
    [
        ("Date,VG-1 (kPa),VG-2 (kPa)", "gauges.csv", {}),
        (",VG-1,VG-2", "vacuum.csv", {}),
        (",VG-1,VG-2", "vacuum.csv", {"unit": "mm"}),
        ("膜下真空度\n日期,VG-1,VG-2", "a.csv", {}),
        ("Date,VG-1,VG-2", "a.csv", {"unit": "kPa"}),
    ],
)
def test_gauges_give_suction_as_positive(tmp_path, header, name, options):
    survey = read(tmp_path, header + "\n2024-03-01,-80,-82\n", name, **options)
    assert values(survey, "vacuum_kpa") == [("VG-1", "2024-03-01", 80), ("VG-2", "2024-03-01", 82)]


def test_settlement_in_a_vacuum_zone_is_not_vacuum(tmp_path):
    text = "Date,SP-1 (mm),SP-2 (mm)\n" + WIDE
    assert values(read(tmp_path, text, "vacuum area 3.csv")) == RECORD


@pytest.mark.parametrize("title", ["Lateral pressure (kPa)", "水平位移(mm)", "Rainfall (mm)"])
def test_other_instruments_are_refused(tmp_path, title):
    assert "not a record" in refusal(tmp_path, f"{title}\nDate,P-1,P-2\n" + WIDE)


def test_one_load_column_serves_every_plate_of_a_wide_table(tmp_path):
    text = "Date,SP-1 (mm),SP-2 (mm),Fill height (m),真空度(kPa)\n" + WIDE.replace(
        "\n", ",2.5,85\n"
    )
    rows = read(tmp_path, text).readings
    assert rows[["fill_m", "vacuum_kpa"]].to_numpy().tolist() == [[2.5, 85]] * 6


@pytest.mark.parametrize(
    ("text", "options", "zone"),
    [
        ("Date,Fill (m)\n2024-03-01,2.5\n", {}, ""),
        ("Date,Fill (m)\n2024-03-01,2.5\n", {"zone": "A5"}, "A5"),
        ("Zone,Date,Fill (m)\nA5,2024-03-01,2.5\n", {}, "A5"),
        ("Fill height (cm)\nDate,A5\n2024-03-01,250\n", {}, "A5"),
    ],
)
def test_a_load_record_belongs_to_a_zone(tmp_path, text, options, zone):
    assert values(read(tmp_path, text, **options), "fill_m") == [(zone, "2024-03-01", 2.5)]


def test_a_wide_table_of_metres_is_not_read_as_millimetres(tmp_path):
    assert "look like metres" in refusal(tmp_path, "Date,SP-1,SP-2\n" + LEVELS, unit="mm")


def test_settlement_in_a_file_called_vacuum_is_no_vacuum(tmp_path):
    assert "quantity" in refusal(tmp_path, "Date,SP-1\n2024-03-01,-420\n", "vacuum.csv")


def test_the_latest_layer_is_not_the_height_of_fill(tmp_path):
    rows = read(tmp_path, "日期,累计沉降(mm),本次填土高度(m)\n2024-03-01,5,0.3\n").readings
    assert rows["fill_m"].isna().all()


@pytest.mark.parametrize(("last", "column"), [("8.5", "level_m"), ("21", "settlement_mm")])
def test_changes_beside_levels_in_a_transposed_table(tmp_path, last, column):
    rows = "".join(f"SP-{i},3.2,0,3.1875,12.5,3.179,{last}\n" for i in (1, 2))
    text = f"测点,{DATES.replace(',', ',,')},\n" + ",高程(m),沉降(mm)" * 3 + "\n" + rows
    assert len(values(read(tmp_path, text), column)) == 6
