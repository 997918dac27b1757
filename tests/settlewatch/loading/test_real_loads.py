"""The real records, night by night, against the dates that their owners' notes give."""

from datetime import date

import pandas as pd
import pytest

from settlewatch.days import to_date, to_day, to_days


def nights(history, days, after_day, **columns):
    loads = (history(days, as_of=day, **columns) for day in days if day > after_day)
    return {(load.state, load.start_day, load.end_day) for load in loads}


@pytest.mark.parametrize(
    ("name", "day"), [("1_S-12", 166), ("1_SP-17", 619), ("3_SP3-65", 492), ("4_S-11", 444)]
)
def test_korean_fill(shared, history, name, day):
    table = pd.read_csv(shared / f"field-data/korea/{name}.csv").groupby("Time").last()
    assert nights(history, table.index, day, fill=table["Surcharge"]) == {("constant", day, None)}


def test_dutch_fill_that_wanders(shared, history):
    table = pd.read_csv(shared / "field-data/netherlands/E990M.csv", header=None)
    days, full_day = to_days(pd.to_datetime(table[1])), to_day(date(2015, 5, 28))
    assert nights(history, days, full_day, fill=table[7]) == {("constant", full_day, None)}
    assert history(days, ground=table[5], settled_mm=1000 * table[6]).start_day == full_day


@pytest.mark.parametrize("cleaned", [False, True])
def test_untidy_ground_levels_that_sink(shared, history, cleaned):
    path = shared / "field-data/hong-kong/RB-170-SM1-1A.xlsx"
    table = pd.read_excel(path, engine="calamine", header=None).iloc[12:46]
    days, full_day = to_days(pd.to_datetime(table[1])), to_day(date(2015, 7, 18))
    columns = {"ground": table[7], "settled_mm": table[6] if cleaned else None}
    assert nights(history, days, full_day, **columns) == {("constant", full_day, None)}


@pytest.mark.parametrize("cleaned", [False, True])
def test_ground_levels_through_loading_and_unloading(shared, history, cleaned):
    table = pd.read_csv(shared / "field-data/hong-kong/Settlement Plot for RB-105-SM1-1R.csv")
    days, off_day = to_days(pd.to_datetime(table["Date"])), to_day(date(2014, 8, 22))
    settled_mm = 1000 * table["Settlement"] if cleaned else None
    columns = {"ground": table["Ground Level"], "settled_mm": settled_mm}
    start_day = history(days, **columns).start_day
    assert to_date(start_day).isoformat().startswith("2014-02")
    assert nights(history, days, to_day(date(2014, 3, 15)), **columns) == {
        ("constant", start_day, None),
        ("unconfirmed", start_day, off_day - 7),
        ("unloaded", start_day, off_day - 7),
    }


@pytest.mark.parametrize("required_kpa", [None, 40, 70, 80])
def test_the_flat_tail_after_a_lost_vacuum_is_never_constant_load(shared, history, required_kpa):
    path = shared / "field-data/vacuum/vacuum.xlsx"
    kpa = pd.read_excel(path, engine="calamine", index_col=0).median(axis=1)
    days, plan = to_days(kpa.index), {"min_vacuum_kpa": required_kpa}
    full_day, lost_day = to_day(date(2020, 1, 17)), to_day(date(2020, 4, 22))
    tail = nights(history, days, lost_day, vacuum=kpa, **plan)
    assert tail == {("vacuum_lost", full_day, lost_day)}
    held = days <= lost_day
    before = nights(history, days[held], full_day + 6, vacuum=kpa[held], **plan)
    assert {state for state, _, _ in before} == {"constant"}
    assert all(abs(start_day - full_day) <= 2 for _, start_day, _ in before)
