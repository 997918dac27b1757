import tomllib
from importlib.resources import files
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from settlewatch.cleaning import Correction
from settlewatch.verdict import Timeline
from settlewatch.verdict.notices import notices
from tests.sites import day, plate_rows, zone_of, zone_rows


def verdict(rows, night, **settings):
    return Timeline(zone_of(rows, **settings)).assess(day(night)).verdict


def statuses(rows, nights, **settings):
    timeline = Timeline(zone_of(rows, **settings))
    return [timeline.assess(day(night)).verdict.status for night in nights]


def test_a_zone_that_meets_every_criterion_is_ready():
    criteria = {"min_preload_days": 120, "max_rate_mm_per_day": 1.5, "max_residual_mm": 50}
    result = verdict(zone_rows(), 240, **criteria)
    assert result.status == "ready"
    assert len(result.checks) == 3 * 4
    assert all(check.passed for check in result.checks)
    assert result.expected_ready_date is None


@pytest.mark.parametrize(
    ("criterion", "limit"),
    [
        ("min_preload_days", 170),
        ("min_consolidation_pct", 99),
        ("max_rate_mm_per_day", 0.3),
        ("max_residual_mm", 10),
    ],
)
def test_each_criterion_alone_holds_the_zone_and_gives_a_date(criterion, limit):
    result = verdict(zone_rows(last_day=160), 160, **{criterion: limit})
    assert (result.status, result.governing_criterion) == ("preloading", criterion)
    assert day(160) < result.earliest_ready_date <= result.expected_ready_date
    assert str(result.expected_ready_date) in result.reason


def test_preloading_time_is_dated_to_the_day():
    assert verdict(zone_rows(), 240, min_preload_days=250).expected_ready_date == day(250)
    assert statuses(zone_rows(), [249, 250], min_preload_days=250) == ["preloading", "ready"]


def test_the_slowest_plate_governs():
    result = verdict(pd.concat([zone_rows(), plate_rows("A-9", beta=0.005)]), 240)
    assert (result.status, result.governing_plate) == ("preloading", "A-9")
    # It truly reaches 90% on day 389.
    assert result.earliest_ready_date - day(389) < pd.Timedelta(days=20)
    assert result.latest_ready_date >= day(389)


def test_a_criterion_that_cannot_be_met_says_so():
    result = verdict(zone_rows(), 240, min_consolidation_pct=100, judge_by="hyperbolic")
    assert result.expected_ready_date is None
    assert "never be met" in result.reason


@pytest.mark.parametrize(
    "judge_by", ["forecast", "hyperbolic", "three_point", "asaoka", "most_conservative"]
)
@pytest.mark.parametrize("position", [0, 8, 15, 16, 17])
@pytest.mark.parametrize("spike_mm", [300, -300])
def test_one_spike_does_not_make_an_83_percent_plate_ready(judge_by, position, spike_mm):
    rows = plate_rows("A-1", last_day=68)
    rows.loc[position, "settlement_mm"] += spike_mm
    assert verdict(rows, 68, judge_by=judge_by).status in ("preloading", "blocked")


@pytest.mark.parametrize("judge_by", ["forecast", "asaoka", "most_conservative"])
def test_an_accelerating_or_two_reading_plate_holds_the_zone_with_a_reason(judge_by):
    speeding = plate_rows("A-9").assign(settlement_mm=100 + np.arange(61) ** 1.6)
    for odd, status, words in (
        (speeding, "blocked", "sped up"),
        (plate_rows("A-9").tail(2), "preloading", "cannot be predicted yet"),
    ):
        result = verdict(pd.concat([zone_rows(), odd]), 240, judge_by=judge_by)
        assert (result.status, result.governing_plate) == (status, "A-9")
        assert words in result.reason


@pytest.mark.parametrize(
    "judge_by", ["forecast", "hyperbolic", "three_point", "asaoka", "most_conservative"]
)
def test_a_plate_that_has_stopped_passes_though_no_curve_fits(judge_by):
    rows = zone_rows(beta=0.3, noise_mm=1)
    assert verdict(rows, 240, judge_by=judge_by, full_load_date=day(60)).status == "ready"


def test_a_plate_no_longer_read_blocks_until_it_is_retired():
    rows = pd.concat([zone_rows(), plate_rows("A-9", last_day=200)])
    assert statuses(rows, [214, 215]) == ["ready", "blocked"]
    assert "A-9" in verdict(rows, 240).reason
    retire = Correction(plate="a-9", date=day(230), action="retire")
    assert statuses(rows, [229, 230], corrections=(retire,)) == ["blocked", "ready"]


def test_a_vacuum_that_is_no_longer_read_blocks():
    rows = zone_rows().assign(vacuum_kpa=lambda r: np.where(r["date"] <= day(200), 85.0, np.nan))
    assert statuses(rows, [214, 215]) == ["ready", "blocked"]
    assert "vacuum has not been read" in verdict(rows, 240).reason


def test_a_zone_with_no_known_load_is_blocked_and_names_the_setting():
    result = verdict(zone_rows(), 240, full_load_date=None)
    assert result.status == "blocked"
    assert "full_load_date" in result.reason


def test_a_plate_with_no_load_record_takes_its_neighbours():
    rows = zone_rows()
    rows["fill_m"] = np.where(rows["plate"] == "A-1", 4.0, np.nan)
    assert verdict(rows, 240, full_load_date=None).status == "ready"


def test_a_late_top_up_withdraws_ready():
    rows = zone_rows().assign(fill_m=lambda r: np.where(r["date"] >= day(200), 5.5, 4.0))
    assert statuses(rows, [196, 200, 212], full_load_date=None) == [
        "ready",
        "loading",
        "preloading",
    ]


def test_the_planned_dates_decide_loading_and_unloaded():
    plan = {"full_load_date": day(20), "unloaded_date": day(230)}
    assert statuses(zone_rows(), [19, 229, 230, 400], **plan) == [
        "loading",
        "ready",
        "unloaded",
        "unloaded",
    ]


def test_an_odd_newest_reading_cannot_tip_a_zone_to_ready():
    rows = zone_rows()
    rows.loc[(rows["plate"] == "A-1") & (rows["date"] == day(200)), "settlement_mm"] -= 40
    assert statuses(rows, [199, 200, 204], min_preload_days=200) == [
        "preloading",
        "preloading",
        "ready",
    ]
    assert statuses(rows, [199, 200, 204]) == ["ready", "preloading", "ready"]


@pytest.mark.parametrize("seed", range(6))
def test_a_zone_near_its_limits_does_not_flap(seed):
    rows = zone_rows(plates=5, last_day=260, beta=0.012, noise_mm=3, every=3, seed=seed)
    ready = [s == "ready" for s in statuses(rows, range(120, 260, 3), max_rate_mm_per_day=1.3)]
    assert sum(before != after for before, after in pairwise(ready)) == 1


def test_without_the_hold_the_same_zones_do_flap():
    rows = zone_rows(plates=5, last_day=260, beta=0.012, noise_mm=3, every=3)
    found = statuses(rows, range(120, 260, 3), max_rate_mm_per_day=1.3, hold_ready=False)
    assert sum(before != after for before, after in pairwise(found)) > 1


def test_a_held_night_is_the_same_whether_or_not_earlier_nights_were_run():
    rows = zone_rows(plates=5, last_day=260, beta=0.012, noise_mm=3, every=3)
    timeline = Timeline(zone_of(rows, max_rate_mm_per_day=1.3))
    held = [a for a in (timeline.assess(day(n)) for n in range(150, 260)) if a.verdict.held]
    assert held
    for assessment in held[:4]:
        known = rows[rows["date"] <= assessment.night]
        alone = Timeline(zone_of(known, max_rate_mm_per_day=1.3)).assess(assessment.night)
        assert alone.verdict == assessment.verdict


def test_the_reason_warns_when_the_forecast_disagrees_with_the_contract():
    days = np.arange(0, 241, 4)
    slow_tail = plate_rows("A-1").assign(settlement_mm=100 + 900 * days / (40 + days))
    result = verdict(slow_tail, 240, judge_by="three_point", min_consolidation_pct=90)
    assert result.status == "ready"
    assert "the forecast disagrees" in result.reason
    result = verdict(zone_rows(last_day=160), 160, judge_by="hyperbolic", min_consolidation_pct=93)
    assert result.status == "preloading"
    assert "would pass the zone" in result.reason


def test_zone_a5_is_governed_by_plate_10_under_the_hyperbolic_method():
    """Hyperbolas rebuilt through the paper's measured and final settlements."""
    paper = tomllib.loads(files("data").joinpath("papers/zone-a5.toml").read_text(encoding="utf-8"))
    days, plates = np.arange(0, 135, 2), []
    for n, (now, final) in enumerate(
        zip(paper["measured_mm"], paper["final_mm"]["hyperbolic"], strict=True), 1
    ):
        start = 0.4 * final
        half_days = 134 * (final - now) / (now - start)
        settled = start + (final - start) * days / (half_days + days)
        plates.append(plate_rows(f"A-{n}", 134, every=2).assign(settlement_mm=settled))
    result = verdict(pd.concat(plates), 134, judge_by="hyperbolic", **paper["criteria"])
    assert (result.status, result.governing_plate) == ("ready", "A-10")
    worst = {check.criterion: check.value for check in result.worst_checks()}
    assert worst["min_consolidation_pct"] == pytest.approx(89.8, abs=0.05)
    assert worst["min_preload_days"] == 134


def test_fast_settlement_is_noticed_during_loading_only():
    days = np.arange(0, 241, 4)
    rows = plate_rows("A-1").assign(settlement_mm=12.0 * days, fill_m=np.minimum(days, 100) / 20)
    timeline = Timeline(zone_of(rows, full_load_date=None, max_fill_rate_mm_per_day=10))
    loading, later = (notices(timeline.assess(day(n))) for n in (60, 200))
    assert [notice.kind for notice in loading] == ["fill_rate_exceeded"]
    assert "12.0 mm/d" in loading[0].message
    assert later == []
