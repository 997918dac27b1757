import numpy as np
import pytest

from settlewatch.days import to_date

DAYS = np.arange(241.0)
KPA = np.where(DAYS < 10, 7.5 * DAYS, 86.0)
either = pytest.mark.parametrize("plan", [{}, {"min_vacuum_kpa": 80}])


def dipped(first_day, back_day, kpa=30.0):
    return np.where((first_day <= DAYS) & (back_day > DAYS), kpa, KPA)


@either
@pytest.mark.parametrize("sign", [1, -1])
def test_preloading_starts_when_the_vacuum_is_reached(history, plan, sign):
    load = history(DAYS, vacuum=sign * KPA, **plan)
    assert (load.state, load.start_day, load.lapses) == ("constant", 10, ())
    assert {history(DAYS, vacuum=KPA, as_of=d, **plan).state for d in range(11)} == {"loading"}


def test_days_after_the_last_gauge_reading_do_not_count(history):
    assert history(DAYS, vacuum=KPA).preload_days(400) == 230


@either
def test_a_short_outage_costs_only_its_own_days(history, plan):
    kpa = dipped(100, 104)
    during = history(DAYS, vacuum=kpa, as_of=102, **plan)
    assert (during.state, during.start_day, during.end_day) == ("vacuum_lost", 10, 99)
    assert history(DAYS, vacuum=kpa, as_of=106, **plan).state == "vacuum_lost"
    after = history(DAYS, vacuum=kpa, as_of=112, **plan)
    assert (after.state, after.start_day, after.end_day) == ("constant", 10, None)
    assert after.preload_days(112) == 102 - 4


@either
def test_a_long_outage_restarts_the_fits_but_keeps_the_days_before_it(history, plan):
    load = history(DAYS, vacuum=dipped(100, 125), **plan)
    assert (load.state, load.start_day, load.preload_days(240)) == ("constant", 125, 230 - 25)


def test_outages_in_quick_succession_are_one(history):
    kpa = np.minimum(dipped(100, 106), dipped(110, 116))
    assert history(DAYS, vacuum=kpa, as_of=135).end_day == 99
    assert history(DAYS, vacuum=kpa).start_day == 116


@pytest.mark.parametrize("typo", [8.6, 860])
def test_one_mistyped_vacuum_changes_no_window(history, typo):
    load = history(DAYS, vacuum=dipped(100, 101, typo), as_of=101)
    assert (load.state, load.start_day, load.end_day) == ("constant", 10, None)


def test_a_dip_just_under_the_requirement_is_a_lapse_and_no_more(history):
    load = history(DAYS, vacuum=dipped(100, 115, 84), as_of=115, min_vacuum_kpa=85)
    assert (load.state, load.start_day, load.preload_days(115)) == ("constant", 10, 105 - 15)


def test_a_lower_vacuum_never_becomes_normal_by_lasting(history):
    load = history(DAYS, vacuum=dipped(60, 999, 72))
    assert (load.state, load.end_day, load.preload_days(240)) == ("vacuum_lost", 59, 49)


def test_a_lower_vacuum_that_meets_the_contract_is_a_new_load_after_a_month(history):
    kpa = dipped(100, 999, 72)
    assert history(DAYS, vacuum=kpa, as_of=125, min_vacuum_kpa=70).state == "vacuum_lost"
    load = history(DAYS, vacuum=kpa, min_vacuum_kpa=70)
    assert (load.state, load.start_day, load.preload_days(240)) == ("constant", 100, 230)


def test_a_slow_leak_is_a_loss(history):
    assert history(DAYS, vacuum=KPA - 0.1 * DAYS).state == "vacuum_lost"


@either
def test_pumps_switched_off_for_good_is_unloading(history, plan):
    kpa = dipped(200, 999, 0)
    assert history(DAYS, vacuum=kpa, as_of=203, **plan).state == "vacuum_lost"
    load = history(DAYS, vacuum=kpa, **plan)
    assert (load.state, load.end_day, load.lifts[-1].load_kpa) == ("unloaded", 199, -86)


def test_a_vacuum_that_never_reaches_the_requirement_is_not_preloading(history):
    assert history(DAYS, vacuum=KPA, min_vacuum_kpa=90).state == "loading"
    dated = history(DAYS, vacuum=KPA, min_vacuum_kpa=90, full_load_date=to_date(10))
    assert (dated.state, dated.preload_days(240)) == ("vacuum_lost", 0)


def test_a_required_vacuum_that_is_not_read_is_unknown(history):
    load = history(DAYS, 0 * DAYS + 2, min_vacuum_kpa=80)
    assert load.state == "unknown"
    assert "min_vacuum_kpa" in load.reason


def test_vacuum_with_fill_is_constant_once_both_are_on_different_survey_days(history):
    fill_m = np.where(DAYS % 5 == 0, 2.0 * (DAYS >= 50), np.nan)
    kpa = np.where(DAYS % 5 == 0, np.nan, dipped(200, 999, 40))
    assert history(DAYS, fill_m, vacuum=kpa, as_of=52).state == "loading"
    assert history(DAYS, fill_m, vacuum=kpa, as_of=40, design_fill_m=2).state == "loading"
    load = history(DAYS, fill_m, vacuum=kpa, as_of=190)
    assert (load.state, load.start_day, load.preload_days(180)) == ("constant", 50, 130)
    assert [lift.load_kpa for lift in load.lifts] == [86, 38]
    assert history(DAYS, fill_m, vacuum=kpa).state == "vacuum_lost"
