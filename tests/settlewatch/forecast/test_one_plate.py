import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlewatch.errors import NoFit
from settlewatch.forecast import fit_forecast, forecast_zone
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

DAYS = np.arange(0, 121, 4.0)


def exponential(days):
    return 1000 - 700 * np.exp(-0.02 * days)


def hyperbola(days):
    return 1000 - 700 / (1 + days / 30)


def noise(days, mm=2.0, seed=0):
    return np.random.default_rng(seed).normal(0, mm, len(days))


@pytest.mark.parametrize("curve", [exponential, hyperbola])
@pytest.mark.parametrize("last_day", [20, 60, 120, 300, 1000])
@pytest.mark.parametrize("lifts", [(), (Lift(-90, -70, 50), Lift(-10, 0, 40))])
def test_an_exact_curve_lies_within_its_interval(curve, last_day, lifts):
    days = np.arange(0, last_day + 1, 4.0)
    (fit,) = forecast_zone([Record(days, curve(days))], [LoadHistory("constant", lifts, 0.0)])
    assert fit.final_low_mm - 0.1 <= 1000 <= fit.final_high_mm + 0.1
    assert fit.cautious_consolidation_pct() <= curve(last_day) / 10 + 0.01


@pytest.mark.parametrize("curve", [exponential, hyperbola])
def test_a_long_exact_record_is_pinned_down(curve):
    fit = fit_forecast(DAYS, curve(DAYS))
    assert fit.final_high_mm - fit.final_low_mm < 15
    assert fit.settlement_at([40, 200]) == pytest.approx(curve(np.array([40, 200])), abs=1)
    assert fit.residual_mm(1).mid == pytest.approx(curve(485.25) - curve(120), abs=1)
    assert fit.parameters["likeliest_shape"] == curve.__name__
    assert fit.r_squared > 0.999


@pytest.mark.parametrize(("curve", "day_at_88_pct"), [(exponential, 88), (hyperbola, 144)])
def test_a_noisy_plate_two_points_short_does_not_pass(curve, day_at_88_pct):
    days = np.arange(0, day_at_88_pct + 1, 4.0)
    fits = [fit_forecast(days, curve(days) + noise(days, seed=seed)) for seed in range(50)]
    assert max(fit.cautious_consolidation_pct() for fit in fits) < 90
    assert np.mean([fit.final_low_mm <= 1000 <= fit.final_high_mm for fit in fits]) >= 0.85


def test_a_few_readings_give_a_wide_interval():
    fit = fit_forecast(DAYS[:6], exponential(DAYS[:6]) + noise(DAYS[:6]))
    assert fit.final_high_mm - fit.final_low_mm > 400


@pytest.mark.parametrize("noise_mm", [0, 1, 3])
def test_a_plate_that_has_stopped_passes(noise_mm):
    for seed in range(20):
        read_mm = 800 + noise(DAYS, noise_mm, seed)
        fit = fit_forecast(DAYS, read_mm)
        assert fit.cautious_consolidation_pct() > 95
        assert fit.final_mm >= read_mm[-1]


def test_a_plate_that_speeds_up_again_no_longer_passes():
    settled_mm = exponential(1.5 * DAYS) + noise(DAYS)
    assert fit_forecast(DAYS, settled_mm).cautious_consolidation_pct() > 90
    again_mm = settled_mm + 1.5 * np.maximum(DAYS - 108, 0)
    assert fit_forecast(DAYS, again_mm).cautious_consolidation_pct() < 90


@pytest.mark.parametrize(
    ("days", "settlement_mm", "status"),
    [
        (DAYS, 800 + DAYS, "not_slowing"),
        (DAYS, 800 + DAYS + noise(DAYS), "not_slowing"),
        (DAYS, 100 + DAYS**1.6, "not_slowing"),
        (DAYS, 800 - DAYS, "not_settling"),
        (DAYS, 0 * DAYS, "not_settling"),
        (DAYS[:4], exponential(DAYS[:4]), "too_few_readings"),
        (DAYS / 20, exponential(DAYS), "too_short"),
    ],
)
def test_a_record_that_cannot_be_forecast_says_why(days, settlement_mm, status):
    with pytest.raises(NoFit) as failure:
        fit_forecast(days, settlement_mm)
    assert failure.value.status == status


def test_each_limit_is_dated():
    days = DAYS[:20]
    met = fit_forecast(days, exponential(days)).day_met(
        consolidation_pct=95, residual_mm=20, residual_years=50, rate_mm_per_day=0.2
    )
    for key, left_mm in {"consolidation": 50, "residual": 20, "rate": 10}.items():
        assert met[key].low <= 50 * math.log(700 / left_mm) <= met[key].high < met[key].low + 15


def test_a_limit_is_met_already_or_never():
    fit = fit_forecast(DAYS, hyperbola(DAYS))
    assert fit.day_met(consolidation_pct=50) == {"consolidation": (120, 120, 120)}
    assert fit.day_met(consolidation_pct=100)["consolidation"].low == math.inf


def test_dates_give_the_same_forecast_as_days_every_time():
    read_mm = exponential(DAYS) + noise(DAYS)
    dates = pd.date_range("2024-01-01", periods=len(DAYS), freq="4D")
    by_date, by_day = fit_forecast(pd.Series(read_mm, dates)), fit_forecast(DAYS, read_mm)
    assert by_date.final_high_mm == by_day.final_high_mm
    assert by_date.settlement_at(dates[-1]) == by_day.settlement_at(120)


def test_readings_outside_the_constant_load_are_not_fitted():
    days = np.arange(-40, 200, 4.0)
    read_mm = np.where(days < 0, 7.5 * (days + 40), exponential(np.minimum(days, 120)))
    load = replace(LoadHistory("unloaded"), start_day=0.0, end_day=120.0)
    (fit,) = forecast_zone([Record(days, read_mm)], [load])
    assert (fit.start_day, fit.end_day) == (0, 120)
    assert fit.final_mm == pytest.approx(1000, abs=3)


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(st.floats(0.01, 200), st.floats(-30, 300)), min_size=5, max_size=40))
def test_any_record_gives_ordered_figures_or_a_reason(steps):
    days, read_mm = np.cumsum(steps, axis=0).T
    (fit,) = forecast_zone([Record(days, read_mm)], [LoadHistory()])
    if isinstance(fit, NoFit):
        assert fit.reason
        return
    assert fit.final_low_mm <= fit.final_mm <= fit.final_high_mm < math.inf
    assert fit.final_mm >= read_mm[-1]
    assert 0 <= fit.cautious_consolidation_pct() <= fit.consolidation_pct().mid <= 100
    assert fit.residual_mm(1).mid <= fit.cautious_residual_mm(None) + 1e-6
    low_mm, high_mm = fit.band_at(days[-1] + 30)
    assert low_mm <= high_mm
    assert json.loads(json.dumps(fit.parameters, allow_nan=False)) == fit.parameters
