import numpy as np
import pytest

from settlewatch.forecast import CreepPrior, fit_forecast, forecast_zone
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

LOAD = LoadHistory("constant", (Lift(0, 0, 80),), 0.0)
CLAY = CreepPrior(0.08, 0.55)


def ground(days, creep_mm):
    return 80 + 900 * -np.expm1(-days / 25) + creep_mm * np.log10(1 + days / 20)


def forecast(last_day, creep_mm, *prior):
    days = np.arange(0, last_day + 1, 5.0)
    noise_mm = np.random.default_rng(0).normal(0, 2, (4, len(days)))
    records = [Record(days, ground(days, creep_mm) + noise) for noise in noise_mm]
    return forecast_zone(records, [LOAD] * 4, *prior)[0]


def test_a_quick_phase_and_a_long_tail_is_followed_and_its_final_bounds_later_readings():
    fit = forecast(200, 150)
    low_mm, high_mm = fit.band_at(500)
    assert low_mm < ground(500, 150) < high_mm <= fit.final_high_mm + 10
    assert fit.settlement_at(500) == pytest.approx(ground(500, 150), abs=15)


def test_creep_is_not_counted_as_primary_consolidation():
    fit = forecast(300, 100, CLAY)
    assert fit.consolidation_pct().mid > 98
    assert fit.final_mm == pytest.approx(ground(300, 100), abs=20)
    assert fit.creep_mm(20).mid > 100


@pytest.mark.parametrize("creep_mm", [40, 160])
def test_the_readings_update_the_soils_creep(creep_mm):
    low_mm, mid_mm, high_mm = forecast(400, creep_mm, CLAY).residual_mm(20)
    true_mm = ground(400 + 7305, creep_mm) - ground(400, creep_mm)
    assert low_mm < true_mm < high_mm
    assert mid_mm == pytest.approx(true_mm, rel=0.3)


def test_peat_that_creeps_more_than_any_shape_is_still_bounded():
    true_mm = ground(200 + 7305, 400) - ground(200, 400)
    assert forecast(200, 400, CreepPrior(0.3, 0.35)).cautious_residual_mm(20) > true_mm


def test_creep_that_has_not_shown_is_counted_only_on_a_soil_said_to_creep():
    assert forecast(150, 0).cautious_residual_mm(20) < 25
    assert forecast(150, 0, CLAY).residual_mm(20).mid > 50


def test_creep_puts_back_the_date_of_a_residual():
    limit = {"residual_mm": 80, "residual_years": 20}
    assert forecast(150, 0).day_met(**limit)["residual"].mid == 150
    assert forecast(150, 80, CLAY).day_met(**limit)["residual"].mid > 300


def test_a_nearly_finished_plate_gets_a_number_though_its_last_millimetres_are_straight():
    days = np.arange(0, 121, 4.0)
    fit = fit_forecast(days, 2000 + 0.2 * days)
    assert fit.settlement_at(180) == pytest.approx(2036, abs=4)
    assert fit.risk == 0
