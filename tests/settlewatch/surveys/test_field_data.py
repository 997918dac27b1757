"""The real records, against the values published with them."""

import pytest

from settlewatch.surveys import SourceOptions, read_survey

KOREAN = {"unit": "cm", "start_date": "2020-01-01"}


@pytest.mark.parametrize(
    ("file", "options", "plate", "count", "last_mm"),
    [
        ("korea/1_S-12.csv", KOREAN, "1_S-12", 143, 1752),
        ("korea/1_SP-17.csv", KOREAN, "1_SP-17", 163, 4315),
        ("korea/3_SP3-65.csv", KOREAN, "3_SP3-65", 182, 4807),
        ("korea/4_S-11.csv", KOREAN, "4_S-11", 157, 4817),
        ("netherlands/E990M.csv", {}, "E990M", 47, 2011),
        ("hong-kong/RB-170-SM1-1A.xlsx", {}, "RB-170-SM1-1A", 34, 2437),
        (
            "hong-kong/Settlement Plot for RB-105-SM1-1R.csv",
            {"unit": "m"},
            "RB-105-SM1-1R",
            63,
            5744,
        ),
    ],
)
def test_one_plate_records(shared, file, options, plate, count, last_mm):
    rows = read_survey(shared / "field-data" / file, SourceOptions(**options)).readings
    assert list(rows["plate"]) == [plate] * count
    assert rows["settlement_mm"].iloc[-1] == pytest.approx(last_mm)
    assert rows[["fill_m", "ground_m"]].notna().any(axis=1).all()


def test_the_vacuum_site(shared):
    plates = read_survey(shared / "field-data/vacuum/settlement.xlsx", SourceOptions(unit="mm"))
    by_plate = plates.readings.groupby("plate")["settlement_mm"]
    assert list(by_plate.count()) == [143] * 9
    assert (round(by_plate.last().max()), round(by_plate.last().min())) == (-365, -513)
    gauges = read_survey(shared / "field-data/vacuum/vacuum.xlsx").readings
    assert (gauges["vacuum_kpa"].count(), gauges["settlement_mm"].count()) == (12 * 143, 0)


@pytest.mark.parametrize(
    ("file", "day", "count"),
    [("PE130125M.TXT", "2025-01-13", 18), ("PE100225M.TXT", "2025-02-10", 17)],
)
def test_the_daily_files(shared, file, day, count):
    options = SourceOptions(columns="-,plate,x,y,level_m", date_order="DMY")
    rows = read_survey(shared / "field-data/daily-files" / file, options).readings
    assert list(rows["date"].astype(str)) == [day] * count
    assert rows["level_m"].notna().all()
