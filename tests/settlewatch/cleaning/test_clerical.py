"""Errors of writing down are named for what they are, and never become movement."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from settlewatch.cleaning import Correction
from settlewatch.days import to_date
from settlewatch.zone import clean
from tests.sites import day, plate_rows, zone_of, zone_rows

ROWS = zone_rows(noise_mm=1)
FIRST, TRUE_MM = ROWS["plate"] == "A-1", ROWS["settlement_mm"].iloc[60]


def cleaned(rows, night=240, **settings):
    return clean(zone_of(rows, **settings), day(night))


def as_levels(rows):
    return rows.assign(level_m=5 - rows["settlement_mm"] / 1000, settlement_mm=np.nan)


def kinds(zone):
    return {(finding.kind, finding.blocks) for finding in zone.findings}


def first(zone):
    return zone.plates[0].clean


@pytest.mark.parametrize("code", [-9999, 9999, -999, 0, -99.9, -6999])
@pytest.mark.parametrize("surveys", [slice(30, 36), slice(55, 60)])
def test_a_no_data_code_is_no_reading(code, surveys):
    rows = ROWS.copy()
    rows.loc[surveys, "settlement_mm"] = code
    zone = cleaned(rows)
    assert kinds(zone) == {("no_data", False)}
    assert list(np.flatnonzero(first(zone).flag == "no_data")) == list(
        range(surveys.start, surveys.stop + 1)
    )
    assert not first(zone).offset_mm.any()


def test_a_true_reading_of_999_is_kept():
    rows = zone_rows(final_mm=1100)
    rows.loc[(rows["settlement_mm"] - 999).abs().idxmin(), "settlement_mm"] = 999
    rows.loc[50, "settlement_mm"] -= 100
    assert "no_data" not in {flag for plate in cleaned(rows).plates for flag in plate.clean.flag}


def test_a_first_level_that_is_left_out_is_not_the_datum():
    rows = as_levels(ROWS)
    rows.loc[0, "level_m"] = 0
    since_second_mm = TRUE_MM - ROWS["settlement_mm"].iloc[1]
    assert first(cleaned(rows)).record.settlement_mm[-1] == pytest.approx(since_second_mm)


@pytest.mark.parametrize(("factor", "named"), [(0.1, "cm"), (10, "cm"), (0.001, "mm / m")])
def test_a_changed_unit_is_named_and_holds_the_zone_while_it_lasts(factor, named):
    for last, blocks in ((240, True), (120, False)):
        wrong = ROWS["date"].between(day(80), day(last))
        zone = cleaned(
            ROWS.assign(settlement_mm=ROWS["settlement_mm"] * np.where(wrong, factor, 1))
        )
        assert kinds(zone) == {("changed_unit", blocks)}
        assert named in zone.findings[0].message
        assert list(first(zone).flag == "other_unit") == list(wrong[FIRST])


@pytest.mark.parametrize(
    ("before_mm", "step_mm", "kind"),
    [(90, -1000, "rod_extension"), (553, -500, "rod_extension"), (165, 1500, "rod_cut")],
)
def test_a_rod_change_that_multiplies_the_reading_by_ten_is_no_new_unit(before_mm, step_mm, kind):
    rows = plate_rows("A-1", beta=0.004)
    gained_mm = rows["settlement_mm"] - rows["settlement_mm"][39]
    rows["settlement_mm"] = before_mm + gained_mm / 5 + step_mm * (rows.index >= 40)
    zone = cleaned(rows)
    assert [finding.kind for finding in zone.findings] == [kind]
    assert set(first(zone).flag) == {""}


def test_the_zero_of_a_re_zeroed_plate_is_no_code():
    rows = plate_rows("A-1", final_mm=4000)
    rows.loc[8:, "settlement_mm"] -= rows["settlement_mm"][8]
    zone = cleaned(rows)
    assert [finding.kind for finding in zone.findings] == ["rezeroed"]
    assert set(first(zone).flag) == {""}


def test_a_level_that_flips_between_two_heights_is_corrected_and_waits_to_be_accepted():
    rows = as_levels(ROWS)
    rows.loc[[5, 11, 12, 20, *range(30, 40), *range(44, 61)], "level_m"] -= 1.1
    zone = cleaned(rows)
    assert kinds(zone) == {("two_heights", True)}
    assert first(zone).record.settlement_mm[-1] == pytest.approx(TRUE_MM - 300, abs=15)
    accept = Correction(plate="A-1", date=day(20), action="accept")
    assert kinds(cleaned(rows, corrections=(accept,))) == {("two_heights", False)}


@pytest.mark.parametrize("days", [[60], [60, 64, 68], [236, 240]])
def test_a_mistyped_year_is_named_and_does_not_become_the_datum(days):
    wrong = {day(n): day(n).replace(year=2023) for n in days if day(n) != date(2024, 2, 29)}
    zone = cleaned(as_levels(ROWS.assign(date=ROWS["date"].replace(wrong))))
    assert [(f.kind, to_date(f.day)) for f in zone.findings] == [
        ("wrong_year", typed) for typed in wrong.values()
    ]
    assert first(zone).record.settlement_mm[-1] == pytest.approx(TRUE_MM - 300, abs=5)


def test_swapped_days_and_months_are_one_finding_that_names_the_dates():
    swapped = [d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in ROWS["date"]]
    zone = cleaned(ROWS.assign(date=swapped))
    assert kinds(zone) == {("day_month_swapped", True)}
    assert "2024-01-03 → 2024-03-01" in zone.findings[0].message
    assert (np.diff(first(zone).record.settlement_mm) > -6).all()


def test_repeated_shots_are_averaged_and_only_a_real_conflict_is_flagged():
    again = ROWS.assign(settlement_mm=ROWS["settlement_mm"] + 1)
    again.loc[30, "settlement_mm"] += 30
    own = first(cleaned(pd.concat([ROWS, again])))
    assert list(own.flag[own.flag != ""]) == ["duplicate"]
    assert (len(own.record), own.record.settlement_mm[-1]) == (61, pytest.approx(TRUE_MM + 0.5))


@pytest.mark.parametrize("last_hour", [2, 14, 22])
def test_a_logger_with_a_daily_swing_raises_nothing(last_hour):
    days = np.arange(0, 200 * 24 + last_hour + 1, 2) / 24
    read_mm = 1000 - 700 * np.exp(-0.02 * days) + 4 * np.sin(2 * np.pi * days)
    read_mm += np.random.default_rng(0).normal(0, 0.5, len(days)) + 60 * (days == 100.5)
    times = pd.Timestamp(day(0)) + pd.to_timedelta(days, unit="D").round("min")
    zone = cleaned(pd.DataFrame({"plate": "A-1", "date": times, "settlement_mm": read_mm}), 200)
    assert (kinds(zone), list(first(zone).days[first(zone).flag != ""] % 1)) == (set(), [0.5])


def test_plates_that_drop_together_just_after_a_lift_are_not_corrected():
    plates = [plate_rows(f"A-{n}", beta=0.004) for n in (1, 2, 3)]
    rows = pd.concat(plates, ignore_index=True)
    rows["fill_m"] = np.where(rows["date"] >= day(100), 5, 3)
    rows["settlement_mm"] += 50 * (rows["date"] >= day(108))
    zone = cleaned(rows, full_load_date=None)
    assert "benchmark_shift" not in {finding.kind for finding in zone.findings}
    assert not first(zone).offset_mm.any()
