"""Each gate holds a zone for its own kind of trouble, and lets a sound one through."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from benchmarks.troubles.site import Site
from benchmarks.troubles.unseen import part_of_the_surcharge_is_borrowed
from settlewatch.cleaning import Correction
from settlewatch.verdict import Timeline
from settlewatch.verdict.notices import notices
from tests.sites import day, plate_rows, zone_of, zone_rows

JUDGES = ["forecast", "hyperbolic", "three_point", "asaoka", "most_conservative"]
ROWS = zone_rows(plates=4, noise_mm=1.5)
DAYS = (pd.to_datetime(ROWS["date"]) - pd.Timestamp(day(0))).dt.days
FIRST = ROWS["plate"] == "A-1"


def assess(rows, night=240, **settings):
    return Timeline(zone_of(rows, **settings)).assess(day(night))


def failed(assessment):
    """The gates that have something of their own to say."""
    gates = assessment.verdict.gates
    return [g.name for g in gates if any(o.key != "untested" for o in g.obstacles)]


def plus(extra_mm):
    return ROWS.assign(settlement_mm=ROWS["settlement_mm"] + extra_mm)


def slowed(from_day, pace, plates=True):
    """The plates are at 69% on day 40."""
    lost_days = np.maximum(DAYS - from_day, 0) * (1 - pace) * plates
    return plus(700 * (np.exp(-0.02 * DAYS) - np.exp(-0.02 * (DAYS - lost_days))))


def answer(assessment, which=0):
    block = assessment.verdict.obstacles[0].message.split("[[corrections]]\n")[1:][which]
    return Correction(**tomllib.loads("\n".join(x for x in block.splitlines() if " = " in x)))


def test_a_ready_zone_passes_all_five_and_its_alert_lists_them():
    assessment = assess(ROWS)
    assert [(gate.name, gate.passed) for gate in assessment.verdict.gates] == [
        ("plates_complete", True),
        ("load_confirmed", True),
        ("repairs_accepted", True),
        ("prediction_borne_out", True),
        ("survey_confirmed", True),
    ]
    (ready,) = notices(assessment)
    assert all(gate.reason in ready.message for gate in assessment.verdict.gates)


@pytest.mark.parametrize("judge_by", JUDGES)
@pytest.mark.parametrize(
    "rows",
    [
        slowed(40, 0),
        slowed(60, 1 / 8),
        slowed(72, 0, FIRST),
        slowed(40, 0).assign(settlement_mm=lambda r: r["settlement_mm"] - (DAYS - 40).clip(0) / 8),
    ],
    ids=["dead stop", "clogged drains", "one plate stops", "heave"],
)
def test_a_zone_that_falls_short_of_its_curve_is_held_whatever_judges_it(rows, judge_by):
    assessment = assess(rows, judge_by=judge_by)
    assert (assessment.verdict.status, failed(assessment)) == ("blocked", ["prediction_borne_out"])


def test_restarting_the_fits_after_clogging_waits_for_the_slower_curve():
    rows = slowed(60, 1 / 8)
    restart = answer(assess(rows))
    assert (restart.action, restart.zone) == ("restart", "A")
    assert day(56) <= restart.date <= day(64)
    after = assess(rows, corrections=(restart,), min_preload_days=230).verdict
    assert (after.status, after.governing_criterion) == ("preloading", "min_consolidation_pct")
    assert after.worst_checks()[0].value == 240


@pytest.mark.parametrize("plates", [FIRST, True], ids=["one plate", "every plate"])
@pytest.mark.parametrize("surveys", [2, 3, 6])
def test_acceleration_alerts_as_a_possible_slip(plates, surveys):
    since = (DAYS - 240 + 4 * surveys).clip(0) / (4 * surveys)
    assessment = assess(plus(150 * since**2 * plates))
    assert assessment.verdict.status == "blocked"
    assert any("slip" in n.message and n.kind == "data_problem" for n in notices(assessment))


@pytest.mark.parametrize("phase", [0, 0.25, 0.5, 0.75])
def test_a_seasonal_swing_on_finished_ground_holds_nothing(phase):
    assessment = assess(plus(10 * np.sin(2 * np.pi * (DAYS / 365 + phase))))
    assert [notice.kind for notice in notices(assessment)] == ["unload_ready"]


def simulated(site, survey):
    zone = zone_of(site.table(), full_load_date=None, design_fill_m=site.design_fill_m)
    return Timeline(zone).assess(site.date(site.days[survey]))


@pytest.mark.parametrize(("seed", "survey"), [(751091, 72), (751097, 116)])
def test_a_lull_in_noise_that_lingers_does_not_block_a_sound_zone(seed, survey):
    assert simulated(Site("A", seed), survey).verdict.status == "ready"


def test_a_faint_slowing_of_the_whole_zone_holds_it():
    part_of_the_surcharge_is_borrowed(site := Site("A", 711239))
    assessment = simulated(site, 51)
    assert all(check.passed for check in assessment.verdict.checks)
    assert failed(assessment) == ["prediction_borne_out"]


def test_a_stop_that_cannot_change_the_verdict_holds_nothing():
    assert assess(slowed(150, 0)).verdict.status == "ready"
    assert assess(slowed(120, 0), min_consolidation_pct=96).verdict.status == "blocked"


def test_a_coarser_survey_method_is_not_a_stuck_plate():
    rounded_mm = ROWS["settlement_mm"].where(DAYS < 150, ROWS["settlement_mm"].round(-1))
    assessment = assess(ROWS.assign(settlement_mm=rounded_mm))
    assert [notice.kind for notice in notices(assessment)] == ["unload_ready"]


def test_a_heaving_toe_plate_says_so_and_can_be_retired():
    toe = plate_rows("A-9").assign(settlement_mm=-15 * (1 - np.exp(-np.arange(61) / 4)))
    assessment = assess(rows := pd.concat([ROWS, toe]))
    assert "A-9 heaves" in assessment.verdict.reason
    assert assess(rows, corrections=(answer(assessment),)).verdict.status == "ready"


def test_plates_that_barely_moved_are_sent_to_the_residual_which_passes_them():
    rows = zone_rows(final_mm=2, beta=0.1)
    verdict = assess(rows).verdict
    assert ("max_residual_mm" in verdict.reason, verdict.expected_ready_date) == (True, None)
    assert assess(rows, min_consolidation_pct=None, max_residual_mm=50).verdict.status == "ready"


@pytest.mark.parametrize(
    "jump_mm",
    [
        25 * FIRST,
        450 * FIRST,
        1000 * FIRST,
        60,
        -11_000 * FIRST,
        -ROWS["plate"].str[-1].astype(int) * 137 - 1200,
    ],
    ids=["small drop", "slip", "cut", "all drop", "11 m", "odd lengths"],
)
def test_a_doubtful_repair_waits_for_the_engineer(jump_mm):
    rows = plus(jump_mm * (DAYS >= 200))
    rows = rows.assign(level_m=5 - rows["settlement_mm"] / 1000, settlement_mm=np.nan)
    assessment, answers = assess(rows), []
    assert (assessment.verdict.status, failed(assessment)) == ("blocked", ["repairs_accepted"])
    while assessment.verdict.obstacles and len(answers) < 4:
        answers.append(answer(assessment))
        assessment = assess(rows, corrections=tuple(answers))
    assert assessment.verdict.status == "ready"


def test_one_rod_extension_is_taken_on_trust_unless_the_rate_changes_with_it():
    assert assess(plus(-1000 * FIRST * (DAYS >= 60))).verdict.status == "ready"
    rows = slowed(60, 0.1, FIRST)
    rows["settlement_mm"] -= 1000 * FIRST * (DAYS >= 64)
    assert "repairs_accepted" in failed(assess(rows))


@pytest.mark.parametrize("odd_mm", [40 * FIRST, -40 * FIRST, 30])
def test_an_odd_newest_reading_withdraws_ready_until_the_next_survey(odd_mm):
    rows = plus(odd_mm * (DAYS == 236))
    assert [assess(rows, night).verdict.status for night in (232, 240)] == ["ready"] * 2
    assert failed(assess(rows, 236)) == ["survey_confirmed"]
    assert assess(rows, 236).verdict.status == "preloading"


def test_a_newest_reading_within_scatter_holds_ready_but_cannot_bring_it():
    rows = zone_rows(noise_mm=0.5)
    rows.loc[60, "settlement_mm"] += 6
    verdict = assess(rows).verdict
    assert (verdict.status, verdict.held) == ("ready", True)
    assert all(gate.passed for gate in verdict.gates)
    assert assess(rows, min_preload_days=240).verdict.status == "preloading"
