from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.ground import simulate_zone
from settlewatch.creep.follow_up import follow_up
from settlewatch.creep.service import ExtraLoad, in_service
from settlewatch.creep.soil import CreepSettings, creep_prior
from settlewatch.design.ground import ConsolidationDesign
from settlewatch.errors import NoFit
from settlewatch.forecast import forecast_zone
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

DAYS = np.arange(0, 181, 5.0)
LOAD = LoadHistory("constant", (Lift(0, 0, 100),), 0.0)
# The layer of test_steps.py under 100 kPa: 100 mm of creep for each tenfold of time.
LAYER = {"thickness_m": 10, "e0": 1, "cc": 0.5, "cr": 0.06, "p0_kpa": 50, "pc_kpa": 60}
DESIGN = ConsolidationDesign(
    construction_load_kpa=100, service_load_kpa=70, layers=[LAYER | {"cv_cm2_s": 0.01}]
)


def service(service_kpa=None, design=None, load=LOAD, tau_days=20):
    read_mm = 1120 * -np.expm1(-DAYS / tau_days) + 100 * np.log10(1 + DAYS / 10)
    creep = CreepSettings(soil="clay", service_load_kpa=service_kpa)
    record = Record(DAYS, read_mm + np.random.default_rng(0).normal(0, 1, len(DAYS)))
    (forecast,) = forecast_zone([record], [load], creep_prior(creep, design))
    return in_service(forecast, load, creep, design, 30)


@pytest.mark.parametrize(
    ("service_kpa", "rebound_mm", "creep_mm"), [(100, 0, 179.1), (None, 29.1, 16.1)]
)
def test_a_plate_on_a_known_layer_brackets_the_isotache_result(service_kpa, rebound_mm, creep_mm):
    plate = service(service_kpa, DESIGN)
    assert plate.rebound_mm().low <= rebound_mm <= plate.rebound_mm().high
    assert plate.residual_mm().low < creep_mm < plate.residual_mm().high
    assert plate.residual_mm().mid == pytest.approx(creep_mm, abs=20)


@pytest.mark.parametrize("load", [LOAD, replace(LOAD, lifts=())])
def test_with_the_load_left_on_the_residual_is_the_forecasts(load):
    plate = service(load=load, tau_days=70)
    assert plate.residual_mm() == pytest.approx(plate.forecast.residual_mm(30), rel=0.03)
    assert plate.rebound_mm().high == 0


def test_less_service_load_and_a_longer_wait_each_leave_less():
    heavy, same, light = (service(kpa).cautious_residual_mm() for kpa in (120, 100, 70))
    assert heavy > same > light
    by_wait_mm = service(70, tau_days=70).residuals_mm(np.array([0.0, 30, 90]))
    assert (np.diff(by_wait_mm, axis=0) < 0).all()


def test_a_surcharge_that_has_not_drained_earns_less():
    assert (
        service(70, DESIGN, tau_days=90).residual_mm().mid
        > 3 * service(70, DESIGN).residual_mm().mid
    )


def test_an_extra_load_brings_the_date_forward_only_once_it_is_on():
    plate, extra = service(90, tau_days=60), ExtraLoad(load_kpa=30, from_day=200)
    waits = np.array([0.0, 19, 120])
    gain_mm = plate.residuals_mm(waits) - plate.residuals_mm(waits, extra)
    assert gain_mm[:2] == pytest.approx(0, abs=1e-6)
    assert (gain_mm[2] > 0).all()
    assert 200 < plate.day_met(120, extra).mid < plate.day_met(120).mid


def test_load_that_was_designed_but_not_placed_earns_nothing():
    assert service(design=DESIGN, load=replace(LOAD, lifts=(Lift(0, 0, 60),))).preload_kpa == 60


def test_a_service_load_needs_the_size_of_the_preload():
    with pytest.raises(NoFit, match="give its stages"):
        service(70, load=replace(LOAD, lifts=()))


def test_the_prior_follows_the_soil_and_the_designs_stress():
    clay, peat = (CreepSettings(soil=soil) for soil in ("clay", "peat"))
    assert creep_prior(peat, None).median == pytest.approx(1.5 * creep_prior(clay, None).median)
    assert creep_prior(clay, DESIGN).median == pytest.approx(0.92 * 100 / 1018.6, rel=1e-3)


@pytest.mark.parametrize(
    "given", [{}, {"soil": "clay", "c_alpha_over_cc": 0.04}, {"c_alpha_over_cc": 4}]
)
def test_the_soil_is_given_once_and_as_a_ratio(given):
    with pytest.raises(ValidationError):
        CreepSettings(**given)


def test_simulated_ground_keeps_to_its_range_after_unloading_and_other_ground_does_not():
    day, creep = 300.0, CreepSettings(soil="clay", service_load_kpa=50)
    site = simulate_zone("drains", 2, realistic=True, unload=(day, 50))
    off = Lift(day, day, 50 - sum(kpa for _, _, kpa in site.ramps))
    load = LoadHistory("unloaded", (*(Lift(*r) for r in site.ramps), off), site.full_load_day, day)
    record = Record(site.survey_days, site.read_mm[0]).between(None, day + 200)
    (forecast,) = forecast_zone([record], [load], creep_prior(creep, None))
    plate = in_service(forecast, load, creep, None, 20)

    def outcome(added_mm):
        seen = follow_up(plate, Record(record.days, record.settlement_mm + added_mm), load)
        return seen.sinks, seen.rises

    drift_mm = 0.4 * np.maximum(record.days - day, 0)
    assert outcome(0) == (False, False)
    assert outcome(drift_mm) == (True, False)
    assert outcome(-drift_mm) == (False, True)
    assert outcome(500 * (record.days == record.days[-1])) == (False, False)
