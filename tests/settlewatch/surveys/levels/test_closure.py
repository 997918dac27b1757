"""Ties to benchmarks, misclosures and their distribution."""

import pytest

from tests.settlewatch.surveys.levels.made import BM1, BOTH, LOOP, PLATES_M, gsi, levels, m5, read

RIGHT = pytest.approx(PLATES_M, abs=2e-5)


def test_the_misclosure_is_spread_along_the_line():
    survey = read(gsi(LOOP, error_m=0.004))
    share = {"SP1": 1 / 4, "SP2": 1 / 4, "SP3": 2 / 4, "SP4": 3 / 4}
    assert levels(survey) == pytest.approx({p: PLATES_M[p] - 0.004 * share[p] for p in share})
    (check,) = survey.misclosures
    assert (check.misclosure_mm, check.limit_mm) == pytest.approx((4, 12 * 0.2**0.5), abs=1e-3)


def test_a_failed_line_says_by_how_much_and_spares_the_others():
    survey = read(gsi("BM1 (SP1) TP1 BM1", error_m=-0.02) + gsi("BM1 (SP2) TP1 BM1"))
    assert list(levels(survey)) == ["SP2"]
    assert [check.passed for check in survey.misclosures] == [False, True]
    assert "miscloses by -20.0 mm and the limit is 3.8 mm" in survey.rejects[0].reason


@pytest.mark.parametrize(
    ("per_km", "per_setup", "limit_mm"),
    [(4, None, 1.789), (None, 5, 10), (4, 5, 1.789), (20, 0.3, 0.6)],
)
def test_the_limit_is_the_projects_own(per_km, per_setup, limit_mm):
    limits = {"misclosure_mm_per_sqrt_km": per_km, "misclosure_mm_per_sqrt_setup": per_setup}
    assert read(gsi(LOOP), **limits).misclosures[0].limit_mm == limit_mm


@pytest.mark.parametrize(("day", "drop_m"), [("02-29", 0), ("03-01", 0.01), ("04-01", 0.03)])
def test_a_benchmark_has_the_level_of_the_survey_date(day, drop_m):
    later = [{"name": "bm1", "level_m": 4.97, "from": "2024-03-20"}]
    later += [{"name": "BM1", "level_m": 4.99, "from": "2024-03-01"}]
    survey = read(gsi(LOOP), later + BM1, name=f"2024-{day}.gsi")
    assert levels(survey)["SP1"] == pytest.approx(PLATES_M["SP1"] - drop_m)


@pytest.mark.parametrize(
    ("benchmarks", "words"),
    [
        ([], "tied to no benchmark"),
        ([{"name": "BM1", "level_m": 5, "from": "2025-01-01"}], "no level as early as 2024-03-01"),
    ],
)
def test_a_line_with_no_benchmark_is_rejected_with_the_fix(benchmarks, words):
    survey = read(gsi(LOOP), benchmarks)
    assert survey.readings.empty
    assert words in survey.rejects[0].reason
    assert "[[levelling.benchmarks]]" in survey.rejects[0].reason


@pytest.mark.parametrize(
    "routes",
    [
        ["BM1 (SP1) (SP2) TP1 SP3 (SP4) BM2"],
        ["BM1 (SP1) (SP2) BM2 SP3 (SP4) BM1"],
        ["TP1 (SP1) SP2 BM1 SP3 (SP4) TP1"],
        ["SP1 SP2 (BM1) (SP3) SP4 SP1"],
        ["BM1 (SP1) TP1 SP2", "SP2 (SP3) (SP4) TP2 BM1"],
        ["SP1 (SP2) BM1", "BM1 SP3 (SP4) SP1"],
        ["BM1 (SP1) TP1", "TP1 (SP2) TP2", "TP2 SP3 (SP4) BM2"],
        ["BM1 (SP1) TP1 SP2 BM1", "TP1 (SP3) SP4 TP1"],
        ["BM1 SP1 SP2 BM1", "SP1 (SP3) SP4 SP2"],
        ["SP1 (SP3) SP4 SP1", "BM1 SP1 SP2 BM1"],
        ["BM1 SP1 SP2 BM1", "SP3 SP1 SP4 SP3"],
        ["BM1 SP1", "SP1 (SP3) SP4 SP1", "SP1 SP2 BM1"],
        ["BM1 (SP1) (SP2) 0 (SP3) 0 (SP4) BM1"],
    ],
    ids=" / ".join,
)
def test_every_way_of_closing_gives_the_same_levels(routes):
    survey = read(gsi(*routes), BOTH)
    assert (levels(survey), survey.rejects) == (RIGHT, ())
    assert all(check.passed for check in survey.misclosures)


@pytest.mark.parametrize("own_datum", [False, True])
def test_out_and_back_are_checked_as_a_pair(own_datum):
    text = gsi("BM1 (SP1) SP2") + gsi("SP2 TP1 BM1", error_m=0.03)
    survey = read(text, [] if own_datum else BM1, own_datum=own_datum)
    assert survey.readings.empty
    assert "Line 1 + 2 (BM1 > BM1) miscloses by +30.0 mm" in survey.rejects[0].reason


def test_a_benchmark_that_has_moved_fails_the_line_through_it():
    survey = read(gsi("BM1 SP1 BM2 SP2 BM1"), [*BM1, {"name": "BM2", "level_m": 5.64}])
    assert survey.readings.empty
    assert [check.misclosure_mm for check in survey.misclosures] == [-20, 20]


def test_nothing_hangs_on_a_failed_line():
    assert read(gsi("BM1 SP1 BM1", error_m=0.05) + gsi("SP1 SP2 SP1")).readings.empty


def test_a_turning_points_name_that_two_lines_use_ties_nothing():
    survey = read(gsi("BM1 TP1 BM1") + gsi("BM1 TP1 BM1", error_m=0.05) + gsi("TP1 SP1 TP1"))
    assert survey.readings.empty


def test_plates_past_the_last_benchmark_are_taken_only_on_request():
    text = gsi("BM1 (SP1) BM2 (SP2) SP3")
    survey = read(text, BOTH)
    assert list(levels(survey)) == ["SP1"]
    assert "SP2, SP3" in survey.rejects[0].reason
    assert "accept_open_lines" in survey.rejects[0].reason
    assert sorted(levels(read(text, BOTH, accept_open_lines=True))) == ["SP1", "SP2", "SP3"]


def test_a_loop_closed_by_the_operator_may_end_on_a_counted_name():
    text = m5("BM1 (SP1) TP1 BM1").splitlines(keepends=True)
    ending = "".join(text[6:]).replace("     BM1", "     148")
    closed = ending.replace(f"m   |{'':22}|{'':22}|", f"m   |dz{0:15.5f} m   |Z {0:15.5f} m   |")
    is_plate = PLATES_M.__contains__
    assert list(levels(read("".join(text[:6]) + closed, is_plate=is_plate))) == ["SP1"]
    assert read("".join(text[:6]) + ending, is_plate=is_plate).readings.empty


def test_a_plate_levelled_twice_gives_the_mean_if_the_two_agree():
    survey = read(gsi("BM1 SP1 BM1") + gsi("BM1 SP1 BM1", error_m=0.002))
    assert levels(survey) == pytest.approx({"SP1": PLATES_M["SP1"] - 0.0005})


def test_two_levels_that_conflict_are_both_kept_for_cleaning():
    readings = read(gsi("BM1 (SP1) (SP2) TP1 BM1").replace("SP2", "SP1")).readings
    assert list(readings["plate"]) == ["SP1", "SP1"]
    assert list(readings["level_m"]) == pytest.approx([PLATES_M["SP1"], PLATES_M["SP2"]])


def test_points_that_no_zone_claims_are_turning_points():
    survey = read(gsi("BM1 V1 (SP1) 7 BM1"), is_plate=PLATES_M.__contains__)
    assert (list(levels(survey)), survey.rejects) == (["SP1"], ())


def test_with_no_project_levels_are_the_instruments_own():
    survey = read(gsi(LOOP, error_m=0.004), [], own_datum=True)
    assert levels(survey) == pytest.approx({"BM1": 0} | {p: m - 5 for p, m in PLATES_M.items()})
