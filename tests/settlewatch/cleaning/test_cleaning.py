import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.cleaning import score
from settlewatch.cleaning import Correction, flag_meanings
from settlewatch.days import to_date
from settlewatch.zone import clean
from tests.sites import day, plate_rows, zone_of, zone_rows


def cleaned(rows, night=240, **settings):
    return clean(zone_of(rows, **settings), day(night))


def moved(rows, by_mm, first, last=10_000, plate="A-1"):
    """The rows with `by_mm` added from day `first` to day `last`. No plate means all of them."""
    hit = rows["date"].between(day(first), day(last)) & ((rows["plate"] == plate) | (plate is None))
    return rows.assign(settlement_mm=rows["settlement_mm"] + by_mm * hit)


def as_levels(rows):
    return rows.assign(level_m=5 - rows["settlement_mm"] / 1000, settlement_mm=np.nan)


def flags(zone, plate=0):
    own = zone.plates[plate].clean
    return {(to_date(d) - day(0)).days: f for d, f in zip(own.days, own.flag, strict=True) if f}


def found(zone):
    return [(f.kind, f.plate, (to_date(f.day) - day(0)).days) for f in zone.findings]


def last_mm(zone, plate=0):
    return zone.plates[plate].clean.record.settlement_mm[-1]


def pasted(finding, which):
    """One of the blocks that an alert offers for project.toml."""
    block = finding.message.split("[[corrections]]\n")[1:][which]
    lines = [line for line in block.splitlines() if " = " in line]
    return Correction(**tomllib.loads("\n".join(lines)))


ROWS = zone_rows(noise_mm=1)
TRUE_MM = ROWS["settlement_mm"].iloc[60]


@pytest.mark.parametrize("noise_mm", [0, 1, 5])
@pytest.mark.parametrize("beta", [0.003, 0.02, 0.1])
def test_a_sound_record_is_left_alone(noise_mm, beta):
    zone = cleaned(zone_rows(noise_mm=noise_mm, beta=beta))
    assert (flags(zone), found(zone)) == ({}, [])


def test_the_square_root_start_of_undrained_ground_is_not_a_fault():
    rows = plate_rows("A-1").assign(settlement_mm=lambda r: 60 * np.sqrt(4.0 * r.index))
    zone = cleaned(as_levels(rows))
    assert (flags(zone), found(zone)) == ({}, [])


@pytest.mark.parametrize("size_mm", [12, -12, 300, -900, 8000])
@pytest.mark.parametrize("on", [40, 120, 236])
def test_a_spike_is_flagged_and_its_neighbours_are_spared(size_mm, on):
    zone = cleaned(moved(ROWS, size_mm, on, on))
    assert (flags(zone), found(zone)) == ({on: "spike"}, [])


@pytest.mark.parametrize("last", [124, 128])
def test_a_run_of_bad_readings_is_not_taken_for_two_steps(last):
    zone = cleaned(moved(ROWS, 100, 120, last))
    assert (flags(zone), found(zone)) == (dict.fromkeys(range(120, last + 1, 4), "spike"), [])


def test_a_spike_is_found_in_a_record_of_seven_readings():
    assert flags(cleaned(moved(plate_rows("A-1", 24), 300, 12, 12))) == {12: "spike"}


@pytest.mark.parametrize("wrong_first", [True, False])
def test_of_conflicting_duplicates_the_one_on_the_curve_is_kept(wrong_first):
    wrong = moved(ROWS, 25, 0).iloc[[30]]
    own = cleaned(pd.concat([wrong, ROWS] if wrong_first else [ROWS, wrong])).plates[0].clean
    assert list(own.settlement_mm[own.flag == "duplicate"]) == list(wrong["settlement_mm"])
    assert len(own.record) == 61


@pytest.mark.parametrize("error_mm", [250, -250])
def test_a_bad_first_level_does_not_become_the_datum(error_mm):
    zone = cleaned(as_levels(moved(ROWS, error_mm, 0, 0)))
    assert (flags(zone), found(zone)) == ({0: "bad_first"}, [("bad_first", "A-1", 0)])
    assert last_mm(zone) == pytest.approx(TRUE_MM - 300, abs=8)


@pytest.mark.parametrize(
    ("size_mm", "kind"),
    [(-1000, "rod_extension"), (-730, "rod_extension"), (1500, "rod_cut"), (-40, "knocked")],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_rod_extension_is_not_read_as_heave(size_mm, kind, sign):
    rows = moved(ROWS, size_mm, 100)
    zone = cleaned(rows.assign(settlement_mm=sign * rows["settlement_mm"]))
    assert (flags(zone), found(zone)) == ({}, [(kind, "A-1", 100)])
    assert last_mm(zone) == pytest.approx(TRUE_MM, abs=3)
    assert zone.findings[0].alert
    assert zone.findings[0].blocks == (kind == "rod_cut")  # a drop may be a slip


def test_a_rod_extension_keeps_its_length_while_fill_drives_the_plate_down_in_fits():
    moves_mm = [0, 20, 5, 30, 25, 40, 60, 210, 310, 250, 90, 70, 55, 50, 40, 38, 33, 30, 28, 25]
    rows = plate_rows("A-1", 76).assign(settlement_mm=np.cumsum(moves_mm))
    zone = cleaned(as_levels(moved(rows, -1500, 32)), full_load_date=day(36))
    assert last_mm(zone) == pytest.approx(sum(moves_mm))


def test_a_rezeroed_plate_carries_on_from_where_it_was():
    zone = cleaned(moved(ROWS, -ROWS["settlement_mm"].iloc[25], 100))
    assert found(zone) == [("rezeroed", "A-1", 100)]
    assert last_mm(zone) == pytest.approx(TRUE_MM, abs=3)


def test_the_lines_in_the_alert_confirm_or_overrule_a_correction():
    rows = moved(ROWS, -1000, 100)
    (finding,) = cleaned(rows).findings
    confirmed, overruled = (cleaned(rows, corrections=(pasted(finding, n),)) for n in (0, 1))
    assert last_mm(confirmed) == pytest.approx(TRUE_MM)
    assert [(f.kind, f.alert) for f in confirmed.findings] == [("logged_step", False)]
    assert (last_mm(overruled), found(overruled)) == (pytest.approx(TRUE_MM - 1000), [])


def test_a_step_that_the_surveyor_logged_raises_no_alert():
    rows = moved(ROWS, 200, 100).assign(event="")
    rows.loc[[25, 40], "event"] = "rod_changed", "deselected"
    result = cleaned(rows)
    assert [(f.kind, f.alert) for f in result.findings] == [("logged_step", False)]
    assert (flags(result), last_mm(result)) == ({160: "deselected"}, pytest.approx(TRUE_MM, abs=3))


def test_rods_extended_together_are_not_a_benchmark_shift():
    zone = cleaned(moved(ROWS, -1000, 100, plate=None))
    assert found(zone) == [("rod_extension", f"A-{n}", 100) for n in (1, 2, 3)]


@pytest.mark.parametrize("size_mm", [-1000, -40, 40])
@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_step_on_some_plates_at_once_is_found_on_those_and_no_others(count, size_mm):
    rows, plates = zone_rows(plates=6, noise_mm=1), [f"A-{n + 1}" for n in range(count)]
    for plate in plates:
        rows = moved(rows, size_mm, 100, plate=plate)
    assert [finding[1:] for finding in found(cleaned(rows))] == [(p, 100) for p in plates]


@pytest.mark.parametrize("size_mm", [-12, 12, 500])
def test_a_newest_survey_that_is_odd_on_every_plate_is_unconfirmed(size_mm):
    zone = cleaned(moved(ROWS, size_mm, 240, plate=None))
    assert [flags(zone, plate).get(240) for plate in range(3)] == ["unconfirmed"] * 3


def test_a_sudden_drop_stays_in_the_record_and_blocks_until_it_is_explained():
    rows = moved(ROWS, 120, 160)
    zone = cleaned(rows)
    assert (found(zone), flags(zone)) == ([("sudden_drop", "A-1", 160)], {})
    assert (zone.findings[0].blocks, last_mm(zone)) == (True, pytest.approx(TRUE_MM + 120))
    for which, expected_mm in enumerate([TRUE_MM, TRUE_MM + 120]):
        answered = cleaned(rows, corrections=(pasted(zone.findings[0], which),))
        assert not any(finding.blocks or finding.alert for finding in answered.findings)
        assert last_mm(answered) == pytest.approx(expected_mm, abs=3)


@pytest.mark.parametrize("recorded", [True, False])
def test_faster_settlement_after_a_lift_stays(recorded):
    since = np.array([(date - day(118)).days for date in ROWS["date"]])
    lifted_mm = ROWS["settlement_mm"] + np.where(since > 0, 600 - 540 * np.exp(-0.02 * since), 0)
    rows = ROWS.assign(
        settlement_mm=lifted_mm, fill_m=np.where(since > 0, 5, 3) if recorded else np.nan
    )
    zone = cleaned(rows, full_load_date=None if recorded else day(118))
    assert (flags(zone), found(zone)) == ({}, [])
    assert last_mm(zone) == pytest.approx(lifted_mm.iloc[60])


def test_immediate_settlement_just_after_the_first_reading_stays():
    stages = [{"start": day(0), "end": day(0), "load_kpa": 80}]
    zone = cleaned(moved(ROWS, -299, 0, 0, plate=None), stages=stages)
    assert (flags(zone), found(zone)) == ({}, [])


def test_one_plate_that_drops_far_more_than_the_rest_under_a_lift_raises_an_alert():
    rows = moved(ROWS, 250, 120).assign(fill_m=np.where(ROWS["date"] >= day(120), 5, 3))
    assert found(cleaned(rows, full_load_date=None)) == [("sudden_drop", "A-1", 120)]


def filled_rows(late_days=0):
    """Six plates that move up to 60 mm a survey under two lifts. Each is later than the last."""
    days, plates = np.arange(0, 241, 4), []
    for n in range(6):
        ages = days[:, None] - n * late_days - np.r_[10:30, 70:80]
        true_mm = (30 + 3 * n) * np.where(ages > 0, 1 - 0.85 * np.exp(-0.02 * ages), 0).sum(axis=1)
        read_mm = true_mm + np.random.default_rng(n).normal(0, 1, len(days))
        fill_m = 0.15 * (ages > 0).sum(axis=1)
        plates.append(plate_rows(f"A-{n + 1}").assign(settlement_mm=read_mm, fill_m=fill_m))
    return pd.concat(plates, ignore_index=True)


@pytest.mark.parametrize("late_days", [0, 1, 4])
def test_plates_that_the_filling_reaches_at_different_times_raise_nothing(late_days):
    assert found(cleaned(filled_rows(late_days), full_load_date=None)) == []


@pytest.mark.parametrize("on", [20, 32, 76, 80])
def test_a_small_knock_during_filling_shows_against_the_neighbours(on):
    zone = cleaned(moved(filled_rows(), -16, on), full_load_date=None)
    assert found(zone) == [("knocked", "A-1", on)]
    assert zone.plates[0].clean.offset_mm[-1] == pytest.approx(16, abs=4)


@pytest.mark.parametrize("change_m", [1.5, -1.5])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_a_change_of_load_on_part_of_a_zone_is_no_fault_of_the_rest(count, change_m):
    rows = filled_rows()
    since_days = (pd.to_datetime(rows["date"]) - pd.Timestamp(day(160))).dt.days
    there = (since_days > 0) & (rows["plate"] <= f"A-{count}")
    move_mm = 1 - 0.85 * np.exp(-0.02 * since_days) if change_m > 0 else -0.1
    rows["settlement_mm"] += 200 * move_mm * there
    rows["fill_m"] += change_m * there
    assert found(cleaned(rows, full_load_date=None)) == []


def test_one_shifted_survey_is_left_out_on_every_plate():
    zone = cleaned(moved(ROWS, -15, 120, 120, plate=None))
    assert [flags(zone, n) for n in range(3)] == [{120: "benchmark_shift"}] * 3
    assert found(zone) == [("survey_shift", "", 120)]


@pytest.mark.parametrize("size_mm", [30, -30])
def test_a_lasting_benchmark_shift_is_corrected_with_one_alert(size_mm):
    rows = moved(ROWS, size_mm, 120, plate=None)
    zone = cleaned(rows)
    assert found(zone) == [("benchmark_shift", "", 120)]
    assert last_mm(zone) == pytest.approx(TRUE_MM, abs=3)
    confirmed = cleaned(rows, corrections=(pasted(zone.findings[0], 0),))
    assert not any(finding.alert for finding in confirmed.findings)
    assert last_mm(confirmed) == pytest.approx(last_mm(zone))


def test_a_lasting_benchmark_shift_is_corrected_on_a_plate_that_missed_that_survey():
    rows = zone_rows(plates=5, noise_mm=1)
    rows = rows[(rows["plate"] != "A-1") | (rows["date"] != day(100))]
    zone = cleaned(moved(rows, 30, 100, plate=None))
    assert found(zone) == [("benchmark_shift", "", 100)]
    assert last_mm(zone) == pytest.approx(TRUE_MM, abs=3)


def test_rebound_on_unloading_is_not_a_benchmark_shift():
    rows = moved(ROWS, -30, 200, plate=None).assign(fill_m=np.where(ROWS["date"] >= day(200), 1, 5))
    zone = cleaned(rows, full_load_date=None)
    assert (flags(zone), found(zone), last_mm(zone)) == ({}, [], pytest.approx(TRUE_MM - 30))


def test_plates_that_rise_by_different_amounts_block_and_are_not_corrected():
    rows = ROWS
    for number, rise_mm in enumerate([30, 60, 90], 1):
        rows = moved(rows, -rise_mm, 200, plate=f"A-{number}")
    zone = cleaned(rows)
    assert (found(zone), zone.findings[0].blocks) == ([("rebound", "", 200)], True)
    assert last_mm(zone) == pytest.approx(TRUE_MM - 30)


@pytest.mark.parametrize("scatter_mm", [0, 1])
def test_a_stuck_plate_blocks_until_it_is_retired(scatter_mm):
    rows = ROWS.copy()
    still_mm = rows.loc[25, "settlement_mm"] + np.random.default_rng(0).normal(0, scatter_mm, 35)
    rows.loc[26:60, "settlement_mm"] = still_mm
    zone = cleaned(rows)
    assert (found(zone), zone.findings[0].blocks) == ([("stuck", "A-1", 100)], True)
    assert flags(zone) == dict.fromkeys(range(104, 241, 4), "stuck")
    assert found(cleaned(rows, corrections=(pasted(zone.findings[0], 0),))) == []


def test_a_plate_that_sticks_just_after_full_load_is_found():
    rows = filled_rows()
    still = (rows["plate"] == "A-1") & (rows["date"] >= day(84))
    stuck_mm = rows.loc[still, "settlement_mm"].iloc[0]
    rows.loc[still, "settlement_mm"] = stuck_mm + np.random.default_rng(0).normal(0, 1, still.sum())
    assert found(cleaned(rows, 120, full_load_date=None)) == [("stuck", "A-1", 84)]


def test_a_plate_that_never_moved_is_stuck():
    assert found(cleaned(pd.concat([ROWS, plate_rows("A-9", final_mm=0)]))) == [("stuck", "A-9", 0)]


@pytest.mark.parametrize("noise_mm", [0, 1])
def test_a_plate_that_finished_before_its_neighbours_is_not_stuck(noise_mm):
    assert found(cleaned(pd.concat([ROWS, plate_rows("A-9", beta=0.07, noise_mm=noise_mm)]))) == []


def test_a_value_copied_forward_for_a_while_is_not_a_drop():
    rows = ROWS.copy()
    rows.loc[21:24, "settlement_mm"] = rows.loc[20, "settlement_mm"]
    zone = cleaned(rows)
    assert (flags(zone), found(zone)) == (dict.fromkeys([84, 88, 92, 96], "stuck"), [])


@pytest.mark.parametrize(("last", "then"), [(200, {200: "spike"}), (240, {})])
def test_an_odd_newest_reading_waits_for_the_next_survey(last, then):
    rows = moved(ROWS, -1000, 200, last)
    assert (flags(cleaned(rows, 200)), found(cleaned(rows, 200))) == ({200: "unconfirmed"}, [])
    assert flags(cleaned(rows, 204)) == then


def test_the_engineer_can_exclude_or_restore_any_reading():
    corrections = (
        Correction(plate="a-1", date=day(120), action="restore"),
        Correction(plate="A-1", date=day(40), until=day(44), action="exclude"),
        Correction(date=day(80), action="exclude"),
    )
    zone = cleaned(moved(ROWS, 50, 120, 120), corrections=corrections)
    assert (flags(zone), found(zone)) == (dict.fromkeys([40, 44, 80], "excluded"), [])
    assert flags(zone, 1) == {80: "excluded"}


@pytest.mark.parametrize(("plate", "on"), [("A-1", 41), ("A-77", 40)])
def test_a_correction_that_matches_nothing_is_reported(plate, on):
    zone = cleaned(ROWS, corrections=(Correction(plate=plate, date=day(on), action="exclude"),))
    assert found(zone) == [("unmatched_correction", plate, on)]


def test_the_sign_is_decided_on_the_whole_history():
    rows = ROWS.assign(settlement_mm=301 - ROWS["settlement_mm"])
    assert rows["settlement_mm"].iloc[0] > 0
    assert last_mm(cleaned(rows)) == pytest.approx(TRUE_MM - 301)


def test_files_with_opposite_signs_make_one_record():
    rows = ROWS.assign(file="a.csv")
    rows.loc[30:60, "settlement_mm"] *= -1
    rows.loc[30:60, "file"] = "b.csv"
    result = cleaned(rows)
    assert (last_mm(result), found(result)) == (pytest.approx(TRUE_MM), [])


def test_a_plate_that_heaves_beside_settling_ones_keeps_their_sign():
    assert last_mm(cleaned(pd.concat([ROWS, plate_rows("A-9", final_mm=-80)])), 3) < -70


def test_levels_carry_on_from_earlier_settlement_readings():
    rows = pd.concat([ROWS.iloc[:30], as_levels(ROWS.iloc[30:61])])
    assert last_mm(cleaned(rows)) == pytest.approx(TRUE_MM, abs=3)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 40), st.floats(-20_000, 20_000)), min_size=1, max_size=40))
def test_any_readings_keep_their_rows_and_give_an_ordered_record(readings):
    rows = pd.DataFrame(
        [(f"A-{n}", day(d), mm) for n in (1, 2) for d, mm in readings],
        columns=["plate", "date", "settlement_mm"],
    )
    own = cleaned(rows).plates[0].clean
    assert len(own.flag) == len(readings)
    assert set(own.flag) <= {"", *flag_meanings()}
    assert (np.diff(own.record.days) > 0).all()
    assert np.isfinite(own.settlement_mm).all()


def test_faults_are_caught_and_good_readings_spared_on_simulated_ground():
    outcomes, counts = score(range(100))
    assert np.mean([caught for *_, caught in outcomes]) >= 0.98
    assert counts["flagged"] / counts["good"] <= 0.005
