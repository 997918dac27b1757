import numpy as np
import pytest

from config.toml_file import load_toml
from settlewatch.days import to_date
from settlewatch.design import compression
from settlewatch.design.calibration import calibrate
from settlewatch.design.compression import Stiffness, allowance_mm, layer_settlements_mm
from settlewatch.design.riprap import RiprapDesign, riprap_design, riprap_progress
from settlewatch.errors import NoFit
from settlewatch.record import Record

PUBLISHED = Stiffness(225, 7.55)
FINISHED_DAYS = [30, 200, 400, 600]


@pytest.fixture(scope="module")
def pingtan(papers):
    return load_toml(papers / "pingtan.toml", RiprapDesign)


def one_layer(*stresses_kpa):
    stages = [{"name": str(i), "stress_kpa": [kpa]} for i, kpa in enumerate(stresses_kpa)]
    return RiprapDesign(thickness_m=[1], stages=stages)


def in_project(pingtan, **keys):
    stages = [
        stage.model_dump() | {"observed_mm": None, "finished": to_date(day)}
        for stage, day in zip(pingtan.stages, FINISHED_DAYS, strict=True)
    ]
    return RiprapDesign(thickness_m=pingtan.thickness_m, stages=stages, **keys)


def corner(scale=1.0, last_day=700):
    days = np.arange(30.0, last_day, 10)
    return Record(days, scale * np.interp(days, FINISHED_DAYS, [0, 82, 254, 354]))


def test_pingtan_gives_the_published_table(pingtan):
    found_mm = layer_settlements_mm(pingtan, PUBLISHED)
    published_mm = [
        [6.2, 72.3, 158.7, 94.9],
        [3.3, 4.6, 8.2, 3.8],
        [2.2, 3.0, 2.8, 0.6],
        [1.6, 2.2, 2.1, 0.6],
    ]
    assert pytest.approx(np.array(published_mm), abs=0.15) == found_mm.T
    assert found_mm.sum(axis=1) == pytest.approx([13.3, 82.1, 171.8, 99.9], abs=0.2)


def test_pingtan_calibrates_to_the_recomputed_parameters(pingtan):
    stiffness = riprap_design(pingtan).stiffness
    assert stiffness.compaction_kpa == pytest.approx(225.2, abs=0.05)
    assert stiffness.e1_mpa == pytest.approx(7.53, abs=0.005)


def test_first_estimates_are_the_published_ones():
    assert [compression.blasting_compaction_kpa(e) for e in (0.10, 0.15)] == pytest.approx(
        [1150, 1725]
    )
    assert [compression.hammering_compaction_kpa(mm, 2, 8) for mm in (30, 50)] == pytest.approx(
        [345, 575]
    )


def test_second_and_third_reloading_use_e2_then_em_and_nothing_rebounds():
    bed = one_layer(400, 300, 400, 300, 400, 300, 400)
    found_mm = layer_settlements_mm(bed, Stiffness(200, 10)).ravel()
    assert found_mm == pytest.approx(
        [200 / 150 + 200 / 10, 0, 100 / 150, 0, 100 / 184, 0, 100 / 184]
    )


def test_a_reloading_from_zero_passes_through_all_three_moduli():
    found_mm = layer_settlements_mm(one_layer(400, 0, 500), Stiffness(200, 10))
    assert found_mm[2, 0] == pytest.approx(200 / 184 + 200 / 150 + 100 / 10)


def test_the_allowance_runs_through_the_first_service_load_and_adds_the_ground(pingtan):
    assert allowance_mm(pingtan, PUBLISHED) == pytest.approx(267.2 + 99.9, abs=0.2)
    bed = one_layer(300, 400, 300, 400).model_copy(update={"ground_settlement_mm": 50})
    assert allowance_mm(bed, Stiffness(200, 10)) == pytest.approx(200 / 150 + 20 + 50)


@pytest.mark.parametrize("truth", [Stiffness(140, 5), Stiffness(260, 11.5), Stiffness(400, 8)])
def test_calibration_recovers_known_parameters_together_or_singly(pingtan, truth):
    observed_mm = [None, *layer_settlements_mm(pingtan, truth).sum(axis=1)[1:]]
    for given in ({}, {"e1_mpa": truth.e1_mpa}, {"compaction_kpa": truth.compaction_kpa}):
        found = calibrate(pingtan, observed_mm, **given)
        assert vars(found) == pytest.approx(vars(truth), rel=1e-4)


@pytest.mark.parametrize(
    ("observed_mm", "status"),
    [
        ([None, 82, None, None], "too_few_stages"),
        ([13.3, 82, None, None], "undetermined"),
        ([13.4, 18.2, None, None], "undetermined"),
        ([None, 300, 20, None], "no_match"),
    ],
)
def test_observations_that_cannot_determine_both_are_refused(pingtan, observed_mm, status):
    with pytest.raises(NoFit) as caught:
        calibrate(pingtan, observed_mm)
    assert caught.value.status == status


def test_stages_wholly_beyond_the_compaction_stress_cannot_find_it():
    with pytest.raises(NoFit, match="cannot determine both"):
        calibrate(one_layer(300, 400, 500), [None, 10, 10])


def test_corners_are_averaged_and_calibrate_the_bed_once_two_stages_finish(pingtan):
    bed, corners = in_project(pingtan), {"a": corner(0.9), "b": corner(1.1)}
    early = riprap_progress(bed, corners, 399)
    assert early.to_come_mm is None
    assert "needs the observed settlement of 2 stages and has 1" in early.reason
    assert [row.observed_mm for row in early.rows()] == [None, pytest.approx(82), None, None]
    later = riprap_progress(bed, corners, 400)
    assert later.rows()[0].compaction_kpa == pytest.approx(225.2, abs=0.05)
    assert later.to_come_mm == pytest.approx(100.2, abs=0.05)
    assert later.reason.startswith("100 mm is still to come after 3 of 4 stages")


def test_settlement_in_the_stage_under_way_comes_off_what_is_to_come(pingtan):
    bed = in_project(pingtan)
    assert riprap_progress(bed, {"a": corner()}, 500).to_come_mm == pytest.approx(50.2, abs=0.05)
    assert riprap_progress(bed, {"a": corner()}, 650).to_come_mm == 0


def test_each_caisson_counts_once_however_many_corners_it_has(pingtan):
    caissons = [{"name": "1", "corners": ["c1-*"]}, {"name": "2", "corners": ["C2-a"]}]
    corners = {"C1-a": corner(0.8), "C1-b": corner(0.8), "C2-a": corner(1.2), "other": corner(9)}
    progress = riprap_progress(in_project(pingtan, caissons=caissons), corners, 400)
    assert progress.observed_mm[1:3] == pytest.approx((82, 172))


def test_a_corner_whose_readings_stop_early_is_left_out_of_that_stage(pingtan):
    progress = riprap_progress(in_project(pingtan), {"a": corner(), "b": corner(last_day=300)}, 400)
    assert progress.observed_mm[2] == pytest.approx(172)


def test_given_parameters_stand_until_the_stages_replace_them(pingtan):
    bed = in_project(pingtan, compaction_kpa=345, e1_mpa=11.5)
    rows = [riprap_progress(bed, {"a": corner()}, day).rows()[0] for day in (250, 400)]
    assert [(row.basis, round(row.compaction_kpa)) for row in rows] == [
        ("given", 345),
        ("calibrated", 225),
    ]


def test_no_readings_give_a_reason_and_no_error(pingtan):
    bed = in_project(pingtan)
    assert "not known yet" in riprap_progress(bed, {"a": Record.of([], [])}, 700).reason
    assert bed.dates() == [to_date(day) for day in FINISHED_DAYS]
