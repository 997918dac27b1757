import math
from dataclasses import replace

import numpy as np
import pytest

from config.toml_file import load_toml
from settlewatch.design.lifts import equivalent_day
from settlewatch.design.staged import staged_plate
from settlewatch.design.staged_case import StagedCase
from settlewatch.design.surcharge import extra_surcharge
from settlewatch.errors import InputError, NoFit
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

LIFTS = (Lift(0, 0, 47.5), Lift(60, 60, 38), Lift(180, 180, 38))
LOAD = LoadHistory("constant", LIFTS, 180)
RAMPS = (Lift(0, 40, 60), Lift(100, 160, 50))
DAYS = np.arange(0.0, 540, 5)


def exact_mm(days, lifts=LIFTS, immediate=20 / 12):
    """Liu's equation 22: 20 m of clay, moduli of 12 and 1.2 MPa. A ramp is many small steps."""
    total_mm = np.zeros(len(days))
    for lift in lifts:
        placed = lift.start_day + (lift.end_day - lift.start_day) * (np.arange(1200) + 0.5) / 1200
        age = np.subtract.outer(days, placed)
        per_kpa = (age >= 0) * (immediate - 20 / 1.2 * np.expm1(-0.005 * age))
        total_mm += lift.load_kpa * per_kpa.mean(axis=1)
    return total_mm


def plate(zero_day=None, lifts=LIFTS):
    if zero_day is None:
        return Record(DAYS, exact_mm(DAYS, lifts))
    days = DAYS[zero_day <= DAYS]
    return Record(days, exact_mm(days, lifts) - exact_mm([zero_day], lifts))


def test_the_exact_example_gives_the_published_values():
    row = staged_plate(plate(), LOAD).row()
    assert (row.status, row.missed_mm, row.beta_per_day) == ("ok", 0, pytest.approx(0.005))
    assert (row.time_origin_days, row.midpoint_origin_days) == pytest.approx(
        (88.52, 73.85), abs=0.005
    )
    found_mm = row.final_mm, row.immediate_mm, row.midpoint_immediate_mm
    assert found_mm == pytest.approx((2264, 206, 49), abs=0.5)


def test_the_fitted_curve_gives_the_published_table(papers):
    case = load_toml(papers / "liu-staged.toml", StagedCase)
    curve_mm = staged_plate(plate(), LOAD).total_settlement_at(case.days)
    # The paper rounds 1734.495 up.
    assert curve_mm == pytest.approx(case.settlement_mm, abs=0.51)


def test_the_rounded_table_is_fitted_at_its_widest_points(papers):
    case = load_toml(papers / "liu-staged.toml", StagedCase)
    row = staged_plate(case.record, case.load).row()
    assert row.beta_per_day == pytest.approx(0.005019, abs=5e-7)
    assert row.time_origin_days == pytest.approx(88.58, abs=0.005)
    assert (row.final_mm, row.immediate_mm) == pytest.approx((2262.0, 204.4), abs=0.05)
    close = staged_plate(case.record, case.load, points=(450, 490, 535))
    assert abs(close.immediate_mm - 206) > 10 * abs(row.immediate_mm - 206)


def test_a_late_plate_gives_the_published_values_and_recovers_the_totals():
    fit = staged_plate(plate(zero_day=60), LOAD)
    row = fit.row()
    assert (fit.rest_kpa, row.time_origin_days) == pytest.approx((73.19, 109.52), abs=0.005)
    assert (row.final_mm, row.immediate_mm, row.missed_mm) == pytest.approx(
        (1916, 63, 348), abs=0.5
    )
    assert (row.total_final_mm, row.total_immediate_mm) == pytest.approx((2264, 206), abs=0.5)
    assert row.consolidation_pct < row.total_consolidation_pct == pytest.approx(90.2, abs=0.05)
    assert row.verdict_basis == "measured"


@pytest.mark.parametrize("zero_day", [None, 20, 70, 130])
def test_ramps_are_recovered_wherever_the_plate_was_zeroed(zero_day):
    row = staged_plate(plate(zero_day, RAMPS), LoadHistory("constant", RAMPS, 160)).row()
    assert row.total_immediate_mm == pytest.approx(110 * 20 / 12, abs=0.1)
    assert row.total_final_mm == pytest.approx(110 * (20 / 12 + 20 / 1.2), abs=0.1)


def test_a_ramp_acts_later_than_its_middle_and_never_overflows():
    assert equivalent_day(Lift(10, 110, 1), 0.01) == pytest.approx(10 + 100 * math.log(math.e - 1))
    assert 1990 < equivalent_day(Lift(0, 2000, 1), 1.0) < 2000


def test_a_plate_zeroed_after_the_last_lift_recovers_only_the_consolidation():
    row = staged_plate(plate(zero_day=200), LOAD).row()
    assert (row.status, row.immediate_mm) == ("immediate_unknown", None)
    assert row.missed_mm == pytest.approx(exact_mm([200], immediate=0)[0])


def test_a_record_that_starts_late_but_not_from_zero_has_missed_nothing():
    row = staged_plate(plate().between(100), LOAD).row()
    assert (row.missed_mm, row.immediate_mm) == pytest.approx((0, 206), abs=0.5)


def test_a_negative_immediate_settlement_is_a_failed_estimate():
    row = staged_plate(Record(DAYS, exact_mm(DAYS, immediate=-1)), LOAD).row()
    assert (row.status, row.immediate_mm, row.total_immediate_mm) == (
        "negative_immediate",
        None,
        None,
    )


def test_unloading_and_the_readings_after_it_are_left_out():
    load = LoadHistory("unloaded", (*LIFTS, Lift(400, 405, -60)), 180, 400)
    record = Record(DAYS, exact_mm(np.minimum(DAYS, 400)))
    assert staged_plate(record, load).immediate_mm == pytest.approx(206, abs=0.5)


@pytest.mark.parametrize(
    ("load", "status"),
    [
        (LoadHistory("loading", LIFTS), "loading"),
        (replace(LOAD, lifts=()), "no_stages"),
        (replace(LOAD, start_day=530), "too_few_readings"),
    ],
)
def test_no_fit_says_why(load, status):
    with pytest.raises(NoFit) as caught:
        staged_plate(plate(), load)
    assert caught.value.status == status


def test_an_extra_surcharge_is_ready_when_superposition_says_so():
    effect = extra_surcharge(plate().between(0, 300), LOAD, 30, 320, min_consolidation_pct=90)
    target_mm = 0.9 * exact_mm([1e6])[0]
    assert exact_mm([effect.ready_day])[0] == pytest.approx(target_mm)
    day = [effect.ready_day_with_extra]
    assert exact_mm(day) + exact_mm(day, [Lift(320, 320, 30)], immediate=0) == pytest.approx(
        target_mm
    )
    assert effect.days_saved > 100


def test_the_strictest_criterion_governs_an_extra_surcharge():
    def effect(from_day=300, **criteria):
        return extra_surcharge(plate().between(0, 300), LOAD, 30, from_day, **criteria)

    by_residual = effect(min_consolidation_pct=80, max_residual_mm=100)
    assert exact_mm([1e6]) - exact_mm([by_residual.ready_day]) == pytest.approx(100)
    assert effect(max_rate_mm_per_day=0.5).days_saved == pytest.approx(by_residual.days_saved)
    assert effect(max_residual_mm=100, min_preload_days=400).ready_day_with_extra == 580
    assert effect(max_residual_mm=100, final_mm=2500).ready_day > by_residual.ready_day
    assert effect(from_day=900, max_residual_mm=100).days_saved == 0
    assert effect(min_consolidation_pct=50).ready_day == 300
    assert effect(min_consolidation_pct=100).days_saved == math.inf


@pytest.mark.parametrize(("extra_kpa", "from_day"), [(0, 600), (math.nan, 600), (20, 100)])
def test_an_impossible_surcharge_is_refused(extra_kpa, from_day):
    with pytest.raises(InputError, match="extra load"):
        extra_surcharge(plate(), LOAD, extra_kpa, from_day, min_consolidation_pct=90)
