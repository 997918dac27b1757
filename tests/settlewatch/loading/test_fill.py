import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlewatch.days import to_date

DAYS = np.arange(0.0, 304, 4)
FILL_M = np.interp(DAYS, [0, 40], [0, 4])
SETTLED_MM = 1200 * (1 - np.exp(-DAYS / 90))


def ground_m(fill_m):
    return 2 + fill_m - SETTLED_MM / 1000


def with_values(values, at):
    changed = values.copy()
    for day, value in at.items():
        changed[DAYS.searchsorted(day)] = value
    return changed


def test_lifts_are_found_and_weighed(history):
    load = history(DAYS, 2.0 * (DAYS >= 20) + 1.5 * (DAYS >= 100), unit_weight_kn_m3=18)
    assert (load.state, load.start_day) == ("constant", 100)
    assert [(x.start_day, x.end_day, x.load_kpa) for x in load.lifts] == [
        (16, 20, 36),
        (96, 100, 27),
    ]


def test_a_steady_ramp_is_one_lift(history):
    (lift,) = history(DAYS, FILL_M).lifts
    assert (lift.start_day, lift.end_day, lift.load_kpa) == (0, 40, pytest.approx(76))


@pytest.mark.parametrize("m_per_day", [0.01, 0.02, 0.1, 0.5])
def test_fill_that_is_still_rising_is_loading_on_every_night(history, m_per_day):
    days = np.arange(60.0)
    assert {history(days, m_per_day * days, as_of=day).state for day in days} == {"loading"}


def test_fill_that_wanders_by_a_decimetre_keeps_its_start_and_still_shows_a_top_up(history):
    nights = []
    for seed in range(40):
        fill_m = FILL_M + np.random.default_rng(seed).uniform(-0.1, 0.1, len(DAYS))
        nights += [history(DAYS, fill_m, as_of=day) for day in DAYS[DAYS >= 60]]
        assert history(DAYS, fill_m + 0.5 * (DAYS >= 200)).start_day in (200, 204, 208)
    starts = [load.start_day for load in nights if load.state == "constant"]
    assert len(starts) >= 0.998 * len(nights)
    assert set(starts) <= {40, 44, 48}


@pytest.mark.parametrize(
    "typos", [{120: 40}, {120: 0.4}, {120: 0}, {296: 0.4}, {120: 40, 124: 40}, {0: 30}]
)
def test_a_mistyped_fill_is_neither_lift_nor_unloading(history, typos):
    load = history(DAYS, with_values(FILL_M, typos))
    assert (load.state, load.start_day, load.end_day) == ("constant", 40, None)


def test_a_rise_at_the_newest_reading_is_loading(history):
    load = history(DAYS, with_values(FILL_M, {300: 4.4}), full_load_date=to_date(40))
    assert (load.state, load.start_day) == ("loading", None)


def test_a_drop_holds_the_zone_until_a_second_reading_confirms_it(history):
    fill_m = FILL_M - 2 * (DAYS >= 200)
    first, second = history(DAYS, fill_m, as_of=200), history(DAYS, fill_m, as_of=204)
    assert (first.state, first.end_day) == ("unconfirmed", 196)
    assert "unloaded_date" in first.reason
    assert (second.state, second.start_day, second.end_day) == ("unloaded", 40, 196)
    assert second.lifts[-1].load_kpa == pytest.approx(-38)
    assert second.preload_days(300) == 156


def test_gradual_unloading_is_recognised(history):
    assert history(DAYS, FILL_M - np.interp(DAYS, [200, 280], [0, 3])).state == "unloaded"


def test_a_small_lasting_drop_holds_the_zone_until_it_is_named_the_full_load(history):
    fill_m = FILL_M - 0.4 * (DAYS >= 200)
    assert history(DAYS, fill_m).state == "unconfirmed"
    named = history(DAYS, fill_m, full_load_date=to_date(200))
    assert (named.state, named.start_day) == ("constant", 200)


def test_a_pavement_after_unloading_is_not_a_new_preload_but_a_new_surcharge_is(history):
    unloaded_m = FILL_M - 2.5 * (DAYS >= 160)
    assert history(DAYS, unloaded_m + 0.5 * (DAYS >= 240)).state == "unloaded"
    assert history(DAYS, unloaded_m + 2.5 * (DAYS >= 240)).start_day == 240


@pytest.mark.parametrize("given_day", [30.0 + 7, 40.0, 60.0])
def test_the_given_date_wins(history, given_day):
    assert history(DAYS, FILL_M, full_load_date=to_date(given_day)).start_day == given_day


def test_a_top_up_restarts_the_fits_even_after_the_given_date(history):
    load = history(DAYS, FILL_M + 0.5 * (DAYS >= 200), full_load_date=to_date(40))
    assert (load.state, load.start_day, load.preload_days(300)) == ("constant", 200, 100)


def test_a_pause_below_the_design_height_is_not_full_load(history):
    fill_m = FILL_M + 2 * (DAYS >= 200)
    assert history(DAYS, fill_m, as_of=180, design_fill_m=6).state == "loading"
    assert history(DAYS, fill_m, design_fill_m=6).start_day == 200
    assert history(DAYS, ground=ground_m(FILL_M), design_ground_m=8).state == "loading"
    assert history(DAYS, ground=ground_m(FILL_M), design_ground_m=5.6).state == "constant"


def test_a_given_tolerance_replaces_the_estimated_one(history):
    assert history(DAYS, FILL_M + 0.25 * (DAYS >= 200)).start_day == 200
    assert history(DAYS, FILL_M + 0.25 * (DAYS >= 200), fill_tolerance_m=0.3).start_day == 40


def test_a_load_that_was_never_above_zero_is_not_constant(history):
    assert history(DAYS, 0 * DAYS).state == "loading"
    assert history(DAYS, 0 * DAYS, full_load_date=to_date(40)).state == "unconfirmed"
    assert history(DAYS, ground=0 * DAYS + 5).state == "unknown"


@pytest.mark.parametrize("settled_mm", [None, SETTLED_MM])
def test_sinking_ground_is_not_unloading_and_hides_no_step(history, settled_mm):
    def load(fill_m):
        return history(DAYS, ground=ground_m(fill_m), settled_mm=settled_mm)

    assert (load(FILL_M).state, load(FILL_M).start_day) == ("constant", 40)
    assert load(FILL_M + 0.5 * (DAYS >= 200)).start_day == 200
    assert load(FILL_M - 1.5 * (DAYS >= 200)).state == "unloaded"


def test_a_ground_level_copied_forward_is_not_a_lift(history):
    load = history(DAYS, ground=2 + FILL_M, settled_mm=SETTLED_MM)
    assert load.state == "constant"
    assert 40 <= load.start_day <= 48


@given(st.lists(st.tuples(*[st.none() | st.floats(-5, 100)] * 3), max_size=30), st.booleans())
def test_any_readings_give_a_history_that_is_sound(history, rows, dated):
    columns = np.array(rows, dtype=float).reshape(-1, 3).T
    plan = {"full_load_date": to_date(10), "min_vacuum_kpa": 60} if dated else {}
    load = history(5.0 * np.arange(len(rows)), *columns, **plan)
    if load.state == "constant":
        assert load.start_day is not None
        assert load.end_day is None
    else:
        assert load.reason
    assert all(lift.start_day <= lift.end_day for lift in load.lifts)
