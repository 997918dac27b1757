import numpy as np
import pytest

from benchmarks.clay import Clay, Isotaches, consolidate_with_creep
from benchmarks.ground import GROUNDS, simulate_zone
from settlewatch.forecast import CreepPrior, forecast_zone, grid
from settlewatch.forecast.isotaches import with_creep
from settlewatch.forecast.shapes import shapes
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

CLAY = CreepPrior(0.08, 0.55)
ONE_MODE = grid.onto_grid(np.ones(1), np.ones(1))


def decay(times):
    return np.exp(-np.outer(times, grid.MODE_RATES))


@pytest.mark.parametrize("c", [0.015, 0.05, 0.13])
def test_one_mode_with_creep_follows_the_closed_form(c):
    primary, creep = with_creep(ONE_MODE, c)
    x = np.array([0.5, 1, 2, 3, 5, 7])
    left = decay(x + c * np.expm1(x))
    assert left @ primary == pytest.approx(np.exp(-x), rel=0.01)
    assert (1 - left) @ creep == pytest.approx(c * x, abs=0.01)


def test_it_agrees_with_finite_differences_on_a_column_of_isotache_clay():
    # A small load keeps the clay linear. Its time constant is 100 days, and c is 0.04.
    ones, days = np.ones((1, 2)), np.append(0, np.geomspace(0.01, 20_000, 1500))
    clay = Clay(ones, ones, 1e-12 * ones, 0.01 * ones, False, 100 * ones, cc_over_ck=0)
    soil = Isotaches(c_alpha_over_cc=0.04 * np.log(1.1), cr_over_cc=0.001, ocr=1)
    total, done, _ = consolidate_with_creep(
        clay, soil, days, 10.0 * (days > 0), np.ones((1, len(days)))
    )
    primary, creep = with_creep(ONE_MODE, 0.04)
    at = np.array([100, 200, 400, 1000, 5000])
    left = decay(1.05 * at / 100)
    assert left @ primary == pytest.approx(1 - np.interp(at, days, done[0]), abs=0.03)
    gained = -np.diff(left @ (primary + creep))
    assert gained == pytest.approx(np.diff(np.interp(at, days, total[0])), rel=0.1)


def test_every_shape_ends_with_its_own_creep_for_each_tenfold_of_time():
    early, late = decay([100, 1000])
    creeps = shapes().creeps
    gained = shapes().total[creeps] @ (early - late)
    assert gained == pytest.approx(shapes().creep_share[creeps], rel=0.15)


def test_a_zone_said_to_creep_passes_once_it_has_consolidated_and_not_before():
    def passes(site, degree):
        day = np.interp(degree, (site.primary_mm / site.final_mm[:, None]).min(axis=0), site.days)
        records = [Record(site.survey_days, mm).between(None, day) for mm in site.read_mm]
        load = LoadHistory("constant", tuple(Lift(*r) for r in site.ramps), site.full_load_day)
        fits = forecast_zone(records, [load] * len(records), CLAY)
        return min(fit.cautious_consolidation_pct() for fit in fits) >= 90

    sites = [simulate_zone(ground, seed, realistic=True) for ground in GROUNDS for seed in (2, 3)]
    assert not any(passes(site, 0.88) for site in sites)
    assert sum(passes(site, 0.975) for site in sites) >= 7
