"""Piezometers in every layout, alone and beside plates."""

import numpy as np
import pandas as pd
import pytest

from settlewatch.surveys.survey import COLUMNS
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

PRESSURES = [(name.replace("SP", "PZ"), day, kpa) for name, day, kpa in RECORD]
ROWS = LONG.replace("SP", "PZ")
TOA5 = '"TOA5","ST1","CR6"\n"TIMESTAMP","RECORD",{}\n"TS","RN",{}\n"","",{}\n'


def daily(survey, column="pore_pressure_kpa", per_unit=1.0):
    rows = survey.piezometers.dropna(subset=column)
    days = rows["date"].dt.strftime("%Y-%m-%d")
    return sorted(zip(rows["piezometer"], days, (rows[column] / per_unit).round(6), strict=True))


ALONE = {
    "plainest": "piezometer,date,pore_pressure_kpa\n" + ROWS,
    "as points": "Point,Date,PWP (kPa)\n" + ROWS,
    "bare pressure": "Piezometer No.,Date,Pressure (kPa)\n" + ROWS,
    "by name": "Sensor,Date,Value (kPa)\n" + ROWS,
    "with depth": "piezometer,date,pore_pressure_kpa,depth_m\n" + ROWS.replace("\n", ",6\n"),
    "with its change": "测点,日期,孔隙水压力(kPa),累计变化(kPa)\n" + ROWS.replace("\n", ",6\n"),
    "Chinese": "孔压计编号,观测日期,孔压(kPa)\n" + ROWS,
    "Korean": "간극수압계,일자,간극수압(kPa)\n" + ROWS,
    "Japanese": "間隙水圧計,日付,間隙水圧(kPa)\n" + ROWS,
    "Dutch": "Waterspanningsmeter,Datum,Waterspanning (kPa)\n" + ROWS,
    "Spanish": "Piezómetro,Fecha,Presión de poros (kPa)\n" + ROWS,
    "Portuguese": "Piezômetro,Data,Poropressão (kPa)\n" + ROWS,
    "under a spanning heading": "Details,,Values\npiezometer,date,pore_pressure_kpa\n" + ROWS,
    "named in titles": "Piezometer: PZ-1\nDate,PWP (kPa)\n"
    + f"{SP1}\nPiezometer: PZ-2\nDate,PWP (kPa)\n{SP2}",
    "wide": "Date,PZ-1 (kPa),PZ-2 (kPa)\n" + WIDE,
    "wide, titled": "Pore pressure (kPa)\nDate,PZ-1,PZ-2\n" + WIDE,
    "two header rows": "Date,Pore pressure (kPa),\n,PZ-1,PZ-2\n" + WIDE,
    "transposed": f"Pore pressure (kPa)\nPiezometer,{DATES}\nPZ-1,0,12.5,21\nPZ-2,0,30.5,55\n",
    "a sheet each": workbook(
        {"PZ-1": "Date,Pore pressure (kPa)\n" + SP1, "PZ-2": "Date,Pore pressure (kPa)\n" + SP2}
    ),
}


@pytest.mark.parametrize("content", ALONE.values(), ids=ALONE)
def test_piezometers_alone_are_no_plates_and_no_vacuum(tmp_path, content):
    survey = read(tmp_path, content, is_plate=lambda _: True)
    assert daily(survey) == PRESSURES
    assert (len(survey.readings), survey.listed, survey.rejects) == (0, (), ())
    assert list(survey.readings) == list(COLUMNS)


MIXED = {
    "long": "name,date,settlement_mm,pore_pressure_kpa\n"
    + LONG.replace("\n", ",\n")
    + "".join(f"{name},{day},,{kpa}\n" for name, day, kpa in PRESSURES),
    "two name columns": "plate,date,settlement_mm,piezometer,pore_pressure_kpa\n"
    + "".join(f"{name},{day},{n},{name.replace('SP', 'PZ')},{n}\n" for name, day, n in RECORD),
    "a column of units": "Sensor,Date,Value,Unit\n"
    + LONG.replace("\n", ",mm\n")
    + ROWS.replace("\n", ",kPa\n"),
    "wide": "Date,SP-1 (mm),SP-2 (mm),PZ-1 (kPa),PZ-2 (kPa)\n"
    + "".join(f"{row},{row.partition(',')[2]}\n" for row in WIDE.split()),
    "sheets": workbook(
        {"A": "plate,date,settlement_mm\n" + LONG, "孔压": "单位：kPa\nDate,PZ-1,PZ-2\n" + WIDE}
    ),
}


@pytest.mark.parametrize("content", MIXED.values(), ids=MIXED)
def test_piezometers_beside_plates(tmp_path, content):
    survey = read(tmp_path, content, is_plate=lambda _: True)
    assert (values(survey), daily(survey)) == (RECORD, PRESSURES)
    assert (len(survey.readings), survey.listed, survey.rejects, survey.unread) == (6, (), (), ())


@pytest.mark.parametrize(
    "options", [{"unit": "mm", "quantity": "settlement"}, {"headers": {"PZ1": "settlement_mm"}}]
)
def test_no_setting_makes_settlement_of_a_piezometer(tmp_path, options):
    content = TOA5.format("PZ1,PZ2", "kPa,kPa", "Smp,Smp") + '"2024-03-01 00:00:00",1,50,60\n'
    assert read(tmp_path, content, **options).readings.empty


def test_plates_in_a_file_named_for_piezometers_are_still_plates(tmp_path):
    survey = read(tmp_path, MIXED["wide"], "plates and piezometers.csv")
    assert (values(survey), daily(survey)) == (RECORD, PRESSURES)


def test_a_plate_with_a_pressure_and_no_settlement_is_still_missed(tmp_path):
    text = "plate,date,settlement_mm,pore_pressure_kpa\nA1,2024-03-01,5,60\nA2,2024-03-01,,70\n"
    assert [one.plate for one in read(tmp_path, text).listed] == ["A2"]


@pytest.mark.parametrize(
    ("heading", "column", "per_unit"),
    [
        ("head_m", "pore_pressure_kpa", 9.81),
        ("Pore pressure (mH2O)", "pore_pressure_kpa", 9.81),
        ("Pore pressure (psi)", "pore_pressure_kpa", 6.894757),
        ("water_level_m", "water_level_m", 1),
        ("Level (m)", "water_level_m", 1),
        ("水位(cm)", "water_level_m", 0.01),
        ("超静孔隙水压力(kPa)", "excess_kpa", 1),
    ],
)
def test_head_level_and_excess(tmp_path, heading, column, per_unit):
    survey = read(tmp_path, f"piezometer,date,{heading}\n" + ROWS)
    assert (daily(survey, column, per_unit), len(survey.readings)) == (PRESSURES, 0)


@pytest.mark.parametrize("heading", ["水位埋深(m)", "Pore pressure change (kPa)", "Max PWP (kPa)"])
def test_a_depth_a_change_or_a_maximum_is_not_the_reading(tmp_path, heading):
    refusal(tmp_path, f"piezometer,date,{heading}\n" + ROWS)


def test_each_instrument_is_read_in_its_best_quantity(tmp_path):
    text = "piezometer,date,water_level_m,pore_pressure_kpa,excess pwp (kPa)\n"
    survey = read(tmp_path, text + "PZ-1,2024-03-01,1.5,50,0\nW1,2024-03-01,2.5,,\n")
    assert daily(survey) == [("PZ-1", "2024-03-01", 50)]
    assert daily(survey, "water_level_m") == [("W1", "2024-03-01", 2.5)]
    assert [one.heading for one in survey.unread] == ["excess pwp (kPa)"]
    heads = read(tmp_path, "Date,PZ-1 head (m),PZ-2 head (m)\n" + WIDE)
    assert daily(heads, per_unit=9.81) == PRESSURES


def test_settings_say_what_the_file_does_not(tmp_path):
    for content, options in [
        (ROWS, {"columns": "piezometer,date,pore_pressure_kpa"}),
        ("Tag,Date,P\n" + ROWS, {"headers": {"Tag": "piezometer", "P": "pore_pressure_kpa"}}),
        ("Date,PZ-1,PZ-2\n" + WIDE, {"quantity": "pore_pressure", "unit": "kPa"}),
    ]:
        assert daily(read(tmp_path, content, **options)) == PRESSURES


def test_a_pressure_with_no_unit_is_not_guessed_and_spares_the_plates(tmp_path):
    assert 'unit = "kPa"' in refusal(tmp_path, "piezometer,date,pore pressure\n" + ROWS, unit="mm")
    survey = read(tmp_path, "Date,Settlement (mm),Pore pressure\n" + WIDE, "SP-1.csv")
    assert (values(survey), survey.rejects) == (RECORD[:3], ())
    assert "needs a unit" in survey.unread[0].reason


def test_a_logger_is_reduced_to_daily_medians_with_its_codes_kept_apart(tmp_path):
    times = pd.date_range("2024-03-01", periods=1440, freq="2min")
    kpa = (50 + 10 * (times.day == 2) + 3 * np.sin(np.arange(1440) * np.pi / 180)).astype(str)
    kpa[5], kpa[6:8], kpa[8:10] = "-9999", '"NAN"', '"INF"'
    lines = [f'"{time}",{n},{kpa[n]},99,12.1\n' for n, time in enumerate(times)]
    header = TOA5.format("PZ1_Avg,PZ1_Max,Batt", "kPa,kPa,Volts", "Avg,Max,Smp")
    survey = read(tmp_path, header + "".join(lines), "logger.dat")
    rows = survey.piezometers
    assert list(rows["pore_pressure_kpa"]) == pytest.approx([50, -9999, 60], abs=0.1)
    assert (list(rows["readings"]), list(rows["row"])) == ([715, 1, 720], [5, 10, 725])
    assert [(r.plate, r.row, r.of_piezometer) for r in survey.rejects] == [("PZ1", 13, True)]
    assert [one.heading for one in survey.unread] == ["PZ1_Max", "Batt"]


def test_inspect_shows_plates_and_piezometers(tmp_path, cli):
    for name, content in {"mixed": MIXED["wide"], "alone": ALONE["plainest"]}.items():
        (tmp_path / name).write_text(content)
        shown = cli("inspect", tmp_path / name, "--format", "csv").out
        assert ("PZ-2" in shown, "30.5" in shown, "SP-2" in shown) == (True, True, name == "mixed")
