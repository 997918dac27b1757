import math

import numpy as np
import pytest

from config.toml_file import load_toml
from settlewatch.design import theory
from settlewatch.design.consolidation import (
    ConsolidationDesign,
    compare_with_design,
    design_settlement_mm,
)
from settlewatch.design.ground import Drains
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

LAYER = {"thickness_m": 10, "e0": 1.5, "cc": 0.5, "p0_kpa": 50, "cv_cm2_s": 1e-3, "ch_cm2_s": 2e-3}
DRAINS = {"spacing_m": 1.0, "pattern": "square", "diameter_m": 0.05}
BETA_PER_DAY = 8 * 2e-3 * 1e-4 * 86400 / ((math.log(1.13 / 0.05) - 0.75) * 1.13**2)
CONSTRUCTION_MM, SERVICE_MM = 2000 * math.log10(3), 2000 * math.log10(2.8)
LOAD = LoadHistory("constant", (Lift(0, 0, 100),), 0)
RECORD = Record.of([0, 50], [0, 800])


def design(**keys):
    loads = {"construction_load_kpa": 100, "service_load_kpa": 90}
    return ConsolidationDesign(**loads | {"layers": [LAYER], "drains": DRAINS} | keys)


@pytest.mark.parametrize(
    ("pc_kpa", "factor"),
    [
        (50, 0.5 * math.log10(150 / 50)),
        (40, 0.5 * math.log10(150 / 40)),
        (80, 0.05 * math.log10(80 / 50) + 0.5 * math.log10(150 / 80)),
        (150, 0.05 * math.log10(150 / 50)),
        (300, 0.05 * math.log10(150 / 50)),
    ],
)
def test_primary_settlement_in_each_state_of_consolidation(pc_kpa, factor):
    assert theory.primary_settlement_mm(10, 1.5, 0.5, 0.05, 50, pc_kpa, 100) == pytest.approx(
        4000 * factor
    )


def test_vertical_consolidation_matches_terzaghis_table_and_full_series():
    assert theory.vertical_degree([0, 0.197, 0.848]) == pytest.approx([0, 0.5, 0.9], abs=5e-4)
    tv, m = np.geomspace(1e-3, 3, 50), np.pi * (np.arange(2000) + 0.5)
    assert theory.vertical_degree(tv) == pytest.approx(
        1 - np.exp(-np.outer(tv, m**2)) @ (2 / m**2), abs=1e-6
    )


def test_radial_and_vertical_flow_combine():
    uv = math.sqrt(4 * (1e-7 * 86400 * 30 / 10**2) / math.pi)
    expected = 1 - (1 - uv) * math.exp(-BETA_PER_DAY * 30)
    assert theory.consolidate(design()).degree(30) == pytest.approx(expected)
    assert theory.consolidate(design(drains=None)).degree(30) == pytest.approx(uv)
    assert theory.consolidate(design(drains=None, drainage="both")).degree(30) == pytest.approx(
        2 * uv
    )


def test_pattern_and_smear_set_the_drain_geometry():
    assert Drains(**DRAINS | {"pattern": "triangular"}).cell_diameter_m == 1.05
    smeared = Drains(**DRAINS, smear_ratio=2, smear_permeability_ratio=3)
    assert smeared.factor == pytest.approx(math.log(22.6 / 2) + 3 * math.log(2) - 0.75)


def test_splitting_a_layer_changes_nothing_and_one_below_the_drains_lags():
    half = LAYER | {"thickness_m": 5}
    whole = theory.consolidate(design())
    assert theory.consolidate(design(layers=[half, half])).degree(40) == pytest.approx(
        whole.degree(40)
    )
    deep = theory.consolidate(design(layers=[half, half | {"has_drains": False}]))
    assert deep.radial(40) == pytest.approx(whole.radial(40) / 2)


def test_zone_a5_takes_its_stresses_from_unit_weights_and_gives_its_ch_back(papers):
    a5 = load_toml(papers / "zone-a5-design.toml", ConsolidationDesign)
    assert a5.p0_kpa()[:2] == pytest.approx([8 * 5.97 / 2, 8 * 5.97 + 8.2 * 6.11 / 2])
    betas = theory.consolidate(a5).radial_beta_per_day
    found = [theory.back_calculated_ch_cm2_s(beta, a5.drains) for beta in betas]
    assert found == pytest.approx([0.58e-3, 0.59e-3, 1.8e-3])


def test_the_residual_in_service_is_not_below_zero():
    solved = theory.consolidate(design())
    assert solved.residual_mm(0.8) == pytest.approx(SERVICE_MM - 0.8 * CONSTRUCTION_MM)
    assert solved.residual_mm(1.0) == 0


def test_the_design_curve_follows_a_ramp_as_many_small_steps_would():
    days = np.arange(-10.0, 200, 7)
    ramp = LoadHistory("constant", (Lift(0, 60, 100),), 60)
    steps = LoadHistory("constant", tuple(Lift(d, d, 0.25) for d in np.arange(0.075, 60, 0.15)), 60)
    curve_mm = design_settlement_mm(design(), ramp, days)
    assert curve_mm == pytest.approx(design_settlement_mm(design(), steps, days), abs=0.5)
    assert design_settlement_mm(design(), ramp, [-1, 1e4]) == pytest.approx([0, CONSTRUCTION_MM])


def test_the_design_curve_starts_at_full_load_without_lifts_and_stops_at_unloading():
    load = LoadHistory("unloaded", (), 100, 130)
    expected_mm = CONSTRUCTION_MM * float(theory.consolidate(design()).degree(30))
    assert design_settlement_mm(design(), load, [99, 130, 200]) == pytest.approx(
        [0, *[expected_mm] * 2]
    )


def test_a_plate_is_compared_with_the_design():
    row = compare_with_design(design(), LOAD, RECORD, 80, CONSTRUCTION_MM, BETA_PER_DAY).row()
    assert row.design_mm == pytest.approx(CONSTRUCTION_MM * theory.consolidate(design()).degree(50))
    assert (row.measured_mm, row.ch_cm2_s, row.design_ch_cm2_s) == pytest.approx((800, 2e-3, 2e-3))
    assert row.service_residual_mm == pytest.approx(SERVICE_MM - 0.8 * CONSTRUCTION_MM)


@pytest.mark.parametrize(("ratio", "scale"), [(1.5, 1.5), (0.5, 1)])
def test_the_service_residual_grows_with_a_plate_that_settles_more_and_never_shrinks(ratio, scale):
    found = compare_with_design(design(), LOAD, RECORD, 80, ratio * CONSTRUCTION_MM, None)
    assert found.service_residual_mm == pytest.approx(scale * (SERVICE_MM - 0.8 * CONSTRUCTION_MM))


def test_load_that_was_not_placed_earns_no_credit():
    light = LoadHistory("constant", (Lift(0, 0, 50),), 0)
    found = compare_with_design(design(), light, RECORD, 100, 500, None)
    assert found.service_residual_mm == pytest.approx(SERVICE_MM - 2000 * math.log10(2))


def test_a_late_plate_is_compared_from_its_own_zero():
    days = np.array([20.0, 60.0])
    curve_mm = design_settlement_mm(design(), LOAD, days)
    record, final_mm = Record(days, curve_mm - curve_mm[0]), CONSTRUCTION_MM - curve_mm[0]
    row = compare_with_design(design(), LOAD, record, 80, final_mm, None).row()
    assert (row.design_mm, row.final_ratio) == pytest.approx((row.measured_mm, 1))


def test_what_is_not_known_is_left_blank():
    row = compare_with_design(design(), LoadHistory(), Record.of([], []), None, None, None).row()
    assert (row.design_mm, row.service_residual_mm, row.ch_cm2_s) == (None, None, None)
