import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlewatch.errors import InputError, NoFit
from settlewatch.methods import fit_asaoka, fit_hyperbolic, fit_three_point

METHODS = [fit_hyperbolic, fit_three_point, fit_asaoka]


def irregular_days(seed):
    return np.concatenate([[0], np.cumsum(np.random.default_rng(seed).integers(1, 15, 20))])


def exponential(days):
    return 2000 - 1200 * np.exp(-0.015 * days)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("form", ["standard", "reciprocal", "weighted"])
def test_hyperbolic_recovers_its_own_curve_on_irregular_dates(seed, form):
    days = irregular_days(seed)
    fit = fit_hyperbolic(days, 800 + days / (0.05 + days / 1200), form=form)
    assert fit.final_mm == pytest.approx(2000, abs=1)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (fit_three_point, {}),
        (fit_three_point, {"form": "equal"}),
        (fit_asaoka, {}),
        (fit_asaoka, {"step_days": 5}),
        (fit_asaoka, {"step_days": 30}),
    ],
)
def test_exponential_methods_recover_their_own_curve_on_irregular_dates(seed, method, settings):
    days = irregular_days(seed)
    fit = method(days, exponential(days), **settings)
    assert fit.final_mm == pytest.approx(2000, abs=1)
    assert fit.settlement_at(300) == pytest.approx(exponential(300), abs=1)


def test_three_point_with_equal_spacing_is_the_textbook_formula():
    s1, s2, s3 = 400, 470, 505
    fit = fit_three_point([0, 25, 50], [s1, s2, s3], form="equal")
    assert fit.final_mm == pytest.approx((s2**2 - s1 * s3) / (2 * s2 - s1 - s3))
    assert fit.beta_per_day == pytest.approx(np.log(2) / 25)


def test_recorded_parameters_repeat_the_hyperbolic_fit_by_hand():
    days = np.arange(0, 150, 5.0)
    values = exponential(days) + np.random.default_rng(1).normal(0, 2, len(days))
    fit = fit_hyperbolic(days, values)
    used = days - fit.start_day >= fit.parameters["skip_days"]
    x = days[used] - fit.start_day
    beta, alpha = np.polyfit(x, x / (values[used] - fit.parameters["s0_mm"]), 1)
    assert (alpha, beta) == pytest.approx((fit.alpha_days_per_mm, fit.beta_per_mm))


def test_asaoka_on_readings_at_its_own_step_is_plain_regression():
    days = np.arange(0, 151, 10.0)
    values = exponential(days) + np.random.default_rng(2).normal(0, 2, len(days))
    beta1, beta0 = np.polyfit(values[:-1], values[1:], 1)
    assert fit_asaoka(days, values, step_days=10).final_mm == pytest.approx(beta0 / (1 - beta1))


@pytest.mark.parametrize("method", METHODS)
def test_a_series_with_dates_gives_the_same_as_arrays(method):
    days = irregular_days(0)
    dates = pd.Timestamp("2024-03-01") + pd.to_timedelta(days, "D")
    series = pd.Series(exponential(days), dates).sample(frac=1, random_state=0)
    assert method(series).final_mm == pytest.approx(method(days, exponential(days)).final_mm)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("days", "values", "status"),
    [
        ([], [], "too_few_readings"),
        ([0, 60], [0, 100], "too_few_readings"),
        (np.arange(0, 100, 5), 100 + np.arange(0, 100, 5) ** 1.5, "not_slowing"),
        (np.arange(0, 100, 5), 100 + 2.0 * np.arange(0, 100, 5), "not_slowing"),
        (np.arange(0, 100, 5), np.full(20, 300), "not_settling"),
    ],
    ids=["empty", "two readings", "accelerating", "straight", "flat"],
)
def test_a_record_that_cannot_be_fitted_gets_a_reason(method, days, values, status):
    with pytest.raises(NoFit) as failure:
        method(days, values)
    assert pickle.loads(pickle.dumps(failure.value)).status == status
    assert failure.value.reason


def test_a_final_settlement_below_the_last_reading_is_a_failed_fit():
    days = np.arange(0, 200, 5.0)
    values = 500 - 300 * np.exp(-0.1 * days) + np.maximum(days - 150, 0)
    with pytest.raises(NoFit, match="already measured"):
        fit_asaoka(days, values)


def test_arrays_of_unequal_length_are_refused():
    with pytest.raises(InputError, match="3 times but 2 settlements"):
        fit_asaoka([1, 2, 3], [1, 2])


@pytest.mark.parametrize("method", METHODS)
@given(st.lists(st.tuples(st.integers(0, 400), st.integers(-3000, 3000)), max_size=25))
def test_any_readings_give_a_sound_number_or_a_reason(method, readings):
    series = pd.Series(dict(readings), dtype=float).sort_index()
    try:
        final_mm = method(series).final_mm
    except NoFit:
        return
    assert series.iloc[-1] - 6 <= final_mm <= 10 * series.iloc[-1]


def test_three_point_says_that_the_last_interval_is_flat_and_not_that_nothing_settled():
    with pytest.raises(NoFit, match=r"last interval is flat.*-1\.0 mm.*30 days"):
        fit_three_point([0, 30, 60, 90], [0, 200, 246, 245])
    with pytest.raises(NoFit, match="no settlement"):
        fit_three_point([0, 30, 60, 90], [5, 5, 5, 5])
