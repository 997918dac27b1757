import numpy as np
import pytest

from benchmarks.ground import GROUNDS, simulate_zone
from benchmarks.other_ground import passes_early_at
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, forecast_zone, grid
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

DAYS = np.arange(0, 101, 4.0)
LOAD = LoadHistory("constant", (), 0.0)


def plate(left, seed):
    return Record(DAYS, 1000 - 700 * left + np.random.default_rng(seed).normal(0, 2, len(DAYS)))


def neighbours(count):
    return [plate(np.exp(-0.02 * DAYS), seed) for seed in range(count)]


def test_neighbours_narrow_a_plates_interval():
    records = neighbours(8)
    together = forecast_zone(records, [LOAD] * 8)
    alone = [forecast_zone([record], [LOAD])[0] for record in records]
    widths = [sum(f.final_high_mm - f.final_low_mm for f in fits) for fits in (together, alone)]
    assert widths[0] < 0.7 * widths[1]


@pytest.mark.parametrize(
    ("left", "true_pct"), [(np.exp(-0.008 * DAYS), 68.5), (1 / (1 + DAYS / 30), 83.8)]
)
def test_quick_neighbours_do_not_carry_a_plate_on_other_ground(left, true_pct):
    fit = forecast_zone([*neighbours(10), plate(left, 99)], [LOAD] * 11)[-1]
    assert fit.cautious_consolidation_pct() < true_pct + 1


@pytest.mark.parametrize(("count", "risk_pct"), [(1, 5), (2, 5), (3, 10), (9, 10)])
def test_more_plates_that_must_all_pass_allow_each_more_risk(count, risk_pct):
    fits = forecast_zone(neighbours(count), [LOAD] * count)
    assert fits[0].parameters["risk_pct"] == risk_pct


def test_the_residual_within_a_design_life_is_judged_more_cautiously():
    fit = forecast_zone(neighbours(5), [LOAD] * 5)[0]
    assert fit.cautious_residual_mm(None) < fit.residual_mm(None).high
    assert fit.cautious_residual_mm(20) == fit.residual_mm(20).high


def test_a_plate_that_settles_in_fits_is_judged_more_cautiously():
    left = np.exp(-0.02 * (DAYS + 4 * np.sin(DAYS / 6)))
    fits = forecast_zone([*neighbours(5), plate(left, 99)], [LOAD] * 6)
    assert [fit.parameters["risk_pct"] for fit in fits[-2:]] == [10, 5]


def test_clay_that_slows_as_it_stiffens_is_recognised():
    days, left = np.arange(0, 201, 4.0), [1.0]
    for _ in range(20_000):
        left.append(left[-1] - 0.01 * 0.008 * (1 + 2 * left[-1]) * left[-1])
    (fit,) = forecast_zone([Record(days, 1000 - 700 * np.array(left[::400]))], [LOAD])
    assert fit.parameters["likeliest_shape"] == "stiffening"
    assert fit.final_low_mm < 1000 < fit.final_high_mm
    assert fit.final_mm == pytest.approx(1000, abs=10)


def test_a_plate_with_no_fit_keeps_its_place_and_changes_no_other():
    records = neighbours(3)
    fits = forecast_zone([Record(DAYS[:2], DAYS[:2]), *records], [LOAD] * 4)
    assert isinstance(fits[0], NoFit)
    assert [f.final_mm for f in fits[1:]] == [
        f.final_mm for f in forecast_zone(records, [LOAD] * 3)
    ]


def test_simulated_ground_is_covered_and_is_not_passed_early():
    covered, early = [], 0
    for ground in GROUNDS:
        for seed in range(10):
            site = simulate_zone(ground, seed)
            slowest = (site.true_mm / site.final_mm[:, None]).min(axis=0)
            day = np.interp(0.88, slowest, site.days)
            records = [Record(site.survey_days, mm).between(None, day) for mm in site.read_mm]
            load = LoadHistory("constant", tuple(Lift(*r) for r in site.ramps), site.full_load_day)
            fits = forecast_zone(records, [load] * len(records))
            early += all(
                isinstance(f, Forecast) and f.cautious_consolidation_pct() >= 90 for f in fits
            )
            covered += [
                f.final_low_mm <= mm <= f.final_high_mm
                for f, mm in zip(fits, site.final_mm, strict=True)
                if isinstance(f, Forecast)
            ]
    assert early <= 1
    assert 0.85 <= np.mean(covered) <= 0.99


def test_the_grid_carries_an_exponential_between_its_rates():
    weights = grid.onto_grid(np.array([1.0]), np.array([1.17]))
    days = np.linspace(0, 20_000, 50)
    exact = np.exp(-1.17 * days / np.exp(grid.LOG_TAUS[0]))
    assert weights @ grid.decay(days)[: grid.MODES] == pytest.approx(exact, abs=5e-5)


def test_a_seasons_lull_is_not_taken_for_the_end_of_consolidation():
    days, rng = np.arange(0, 281, 4.0), np.random.default_rng(0)
    settled_mm = 400 - 300 * np.exp(-days / 160)  # U is 87% at the end
    for phase in np.arange(8) / 8:
        read_mm = settled_mm + 5 * np.sin(2 * np.pi * (days / 365 + phase))
        records = [Record(days, read_mm + rng.normal(0, 1.5, len(days))) for _ in range(6)]
        fits = forecast_zone(records, [LOAD] * 6)
        assert min(fit.cautious_consolidation_pct() for fit in fits) < 89


def test_hyperbolic_ground_is_seldom_taken_for_creep_and_passed_early():
    assert sum(passes_early_at("hyperbola", seed) is not None for seed in range(20)) <= 3


@pytest.mark.parametrize("curve", ["hyperbola", "three layers"])
def test_naming_the_soil_does_not_pass_slow_consolidation_as_creep(curve):
    early = [passes_early_at(curve, seed, creeps=True, soil_given=True) for seed in range(20)]
    assert sum(map(bool, early)) <= 2
