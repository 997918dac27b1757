"""Criteria as contracts write them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from config.project import load_project
from flows.nightly import read_site
from settlewatch.criteria import Criteria
from settlewatch.errors import InputError
from settlewatch.verdict import Timeline
from settlewatch.verdict.criteria import CRITERIA
from settlewatch.verdict.notices import notices
from tests.sites import PROJECT, day, plate_rows, write_project, zone_of, zone_rows

ROWS = zone_rows(noise_mm=0)


def true_mm(days):
    return 1000 - 700 * np.exp(-0.02 * days)


def verdict(night, rows=ROWS, **criteria):
    return Timeline(zone_of(rows, **criteria)).assess(day(night)).verdict


def worst(result, key):
    return next(check for check in result.worst_checks() if check.criterion == key)


def first_ready(nights, **criteria):
    timeline = Timeline(zone_of(ROWS, judge_by="asaoka", **criteria))
    return next(n for n in nights if timeline.assess(day(n)).verdict.status == "ready")


def test_every_limit_has_a_definition():
    limits = {key for key in Criteria.model_fields if key.startswith(("min_", "max_"))}
    alert_limits = {"max_fill_rate_mm_per_day", "max_pore_pressure_ratio"}
    assert limits - set(CRITERIA) == {*alert_limits, "max_reading_age_days"}


def test_the_rate_must_hold_in_each_of_several_periods():
    monthly = {"max_rate_mm_per_day": 20 / 28, "rate_window_days": 28}
    once = first_ready(range(140, 240, 4), **monthly)
    assert first_ready(range(140, 240, 4), **monthly, rate_periods=2) == once + 28
    result = verdict(once, **monthly, rate_periods=2)
    older = (true_mm(once - 28) - true_mm(once - 56)) / 28
    assert worst(result, "max_rate_mm_per_day").value == pytest.approx(older, abs=0.01)
    assert (worst(result, "rate_periods").value, result.latest_ready_date) == (1, day(once + 28))


def test_the_hold_counts_from_the_night_on_which_the_rest_were_met():
    met = first_ready(range(90, 120))
    assert first_ready(range(90, 160), min_days_met=30) == met + 30
    assert first_ready(range(150, 190), min_days_met=30, min_preload_days=150) == 180
    during = verdict(met + 11, judge_by="asaoka", min_days_met=30)
    assert (worst(during, "min_days_met").value, during.expected_ready_date) == (11, day(met + 30))
    before = verdict(80, judge_by="asaoka", min_days_met=30)
    assert before.governing_criterion == "min_consolidation_pct"
    assert abs((before.expected_ready_date - day(met + 30)).days) <= 4


def test_the_correlation_is_that_of_the_judged_method():
    rows = zone_rows(noise_mm=5)
    assessment = Timeline(zone_of(rows, judge_by="asaoka", min_correlation=0.9999)).assess(day(240))
    lowest = min(fit.r_squared for fit in assessment.analysis.fits["asaoka"])
    assert worst(assessment.verdict, "min_correlation").value == pytest.approx(lowest**0.5)
    assert assessment.verdict.governing_criterion == "min_correlation"
    assert verdict(240, rows, judge_by="asaoka", min_correlation=0.99).status == "ready"


def test_a_hyperbolic_correlation_is_dated_about_when_it_is_met():
    days = np.arange(0, 801, 4)
    noise_mm = np.random.default_rng(0).normal(0, 2, len(days))
    rows = plate_rows("A-1", 800).assign(settlement_mm=900 + 100 * days / (20 + days) + noise_mm)
    settings = {"judge_by": "hyperbolic", "min_correlation": 0.999}
    result = verdict(80, rows, **settings)
    assert result.governing_criterion == "min_correlation"
    assert day(80) < result.expected_ready_date < day(400)


def test_the_prediction_is_compared_with_that_of_some_days_ago():
    settings = {"judge_by": "hyperbolic", "min_consolidation_pct": 80}
    timeline = Timeline(zone_of(ROWS, **settings))
    now, then = (timeline.assess(day(n)).analysis.fits["hyperbolic"][0] for n in (200, 160))
    result = verdict(200, **settings, max_prediction_change_mm=5, prediction_change_days=40)
    change = worst(result, "max_prediction_change_mm")
    assert (change.value, change.passed) == (pytest.approx(then.final_mm - now.final_mm), False)
    assert day(200) < result.expected_ready_date <= day(240)
    assert verdict(200, **settings, max_prediction_change_mm=50).status == "ready"


def test_differential_settlement_is_the_difference_in_residual_over_the_distance():
    rows = pd.concat([plate_rows("A-1", noise_mm=0), plate_rows("A-2", beta=0.01, noise_mm=0)])
    zone = zone_of(rows, judge_by="asaoka", max_differential_pct=0.2)
    assert "has no position" in Timeline(zone).assess(day(240)).verdict.reason
    zone = replace(zone, positions_m={"A-1": (0, 0), "A-2": (12, 16)})
    result = Timeline(zone).assess(day(240)).verdict
    check = worst(result, "max_differential_pct")
    assert check.value == pytest.approx(700 * (np.exp(-2.4) - np.exp(-4.8)) / 200, rel=0.01)
    assert {check.plate, check.other_plate} == {"A-1", "A-2"}
    # 700 (exp(-0.01 t) - exp(-0.02 t)) is 40 mm on day 280.
    assert abs((result.expected_ready_date - day(280)).days) <= 2


def test_positions_and_clauses_come_from_the_project(tmp_path):
    toml = PROJECT.replace("= 90", '= 90\nclauses.min_consolidation_pct = "7.2 (a)"')
    toml += 'criteria = { max_differential_pct = 0.1, clauses.max_differential_pct = "7.5" }\n'
    toml += '[[plates]]\nname = "A-3"\nx_m = 0\ny_m = 30'
    surveys = {"a.csv": zone_rows(), "xy.csv": "plate,x,y\nA-1,0.5,0.5\nA-2,20.5,0.5\n"}
    (zone,) = read_site(load_project(write_project(tmp_path, surveys, toml))).zones
    (ready,) = notices(Timeline(zone).assess(day(240)))
    assert ("[7.2 (a)]" in ready.message, "[7.5]" in ready.message) == (True, True)


@pytest.mark.parametrize(
    "line",
    [
        "rate_periods = 2",
        "rate_periods = 1.5",
        "min_correlation = 92",
        "min_days_met = -1",
        "horizons_days = [0]",
        'clauses.consolidation = "7"',
    ],
)
def test_a_bad_setting_is_named_in_the_projects_language(tmp_path, line):
    toml = 'language = "zh"' + PROJECT.replace("= 90", f"= 90\n{line}")
    with pytest.raises(InputError, match=rf"criteria\.{line.split()[0].split('.')[0]}.*。$"):
        load_project(write_project(tmp_path, {}, toml))
