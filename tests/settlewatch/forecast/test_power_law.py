from unittest.mock import patch

import numpy as np
import pytest

from settlewatch.forecast import constants, fit_forecast
from settlewatch.forecast.power_law import doubling_gain_mm
from settlewatch.forecast.window import take_window
from settlewatch.loading import LoadHistory
from settlewatch.record import Record

DAYS = np.arange(0, 101, 4.0)
NOISE_MM = np.random.default_rng(0).normal(0, 3, len(DAYS))
SLOWING_MM = 1000 - 700 * np.exp(-DAYS / 70) + NOISE_MM
NEARLY_STRAIGHT_MM = 1000 - 700 * np.exp(-DAYS / 300) + NOISE_MM
FINISHED_MM = 1000 - 700 * np.exp(-DAYS / 20) + NOISE_MM


def with_and_without(read_mm):
    with patch.object(constants, "POWER_LAW_WEIGHT", 0):
        without = fit_forecast(DAYS, read_mm)
    return fit_forecast(DAYS, read_mm), without


def test_a_cube_root_is_carried_on():
    window = take_window(Record(DAYS, 50 + 100 * np.cbrt(DAYS)), LoadHistory())
    assert doubling_gain_mm(window) == pytest.approx(100 * (np.cbrt(200) - np.cbrt(100)), rel=0.01)


def test_what_it_adds_is_in_the_residual_and_the_final_settlement_but_not_in_u():
    fit, without = with_and_without(SLOWING_MM)
    added_mm = fit.settlement_at(200) - without.settlement_at(200)
    assert added_mm > 10
    assert fit.final_mm > without.final_mm + added_mm / 2
    assert fit.cautious_residual_mm(20) > without.cautious_residual_mm(20) + added_mm
    assert fit.consolidation_pct() == without.consolidation_pct()


def test_what_it_takes_away_earns_no_credit():
    fit, without = with_and_without(NEARLY_STRAIGHT_MM)
    assert fit.settlement_at(200) < without.settlement_at(200) - 5
    assert fit.residual_mm(20) == without.residual_mm(20)
    assert fit.final_mm == without.final_mm
    assert (np.diff(fit.settlement_at(np.arange(100, 1000, 10))) > 0).all()


def test_the_band_spans_both_the_curves_and_the_rule():
    (low_mm, high_mm), (own_low_mm, own_high_mm) = (
        fit.band_at(200) for fit in with_and_without(SLOWING_MM)
    )
    assert low_mm == pytest.approx(own_low_mm, abs=2)
    assert high_mm > own_high_mm + 10


def test_a_plate_that_has_finished_gets_nothing_from_it():
    fit, without = with_and_without(FINISHED_MM)
    assert fit.final_high_mm == pytest.approx(without.final_high_mm, abs=0.1)


@pytest.mark.parametrize("read_mm", [SLOWING_MM, NEARLY_STRAIGHT_MM, FINISHED_MM])
def test_the_final_settlement_bounds_the_band(read_mm):
    fit = fit_forecast(DAYS, read_mm)
    assert fit.band_at(300)[1] < fit.final_high_mm + 6 * fit.noise_mm
