"""The papers print parameters, not readings, so each series here is rebuilt from those."""

import tomllib
from importlib.resources import files

import numpy as np
import pytest

from settlewatch.methods import fit_hyperbolic, fit_three_point
from settlewatch.prediction import consolidation_pct, residual_mm
from settlewatch.record import Record
from settlewatch.verdict.checks import rate_mm_per_day


def paper(name):
    return tomllib.loads(files("data").joinpath(f"papers/{name}.toml").read_text(encoding="utf-8"))


VERACRUZ, GUANGDONG, A5 = paper("veracruz"), paper("guangdong"), paper("zone-a5")


@pytest.mark.parametrize("plate", VERACRUZ["plates"], ids=lambda plate: plate["name"])
def test_veracruz(plate):
    days = np.arange(0, VERACRUZ["last_reading_day"] + 1, 3.0)
    alpha, beta = plate["alpha_s_per_mm"] / 86_400, 1 / (plate["final_mm"] - plate["s0_mm"])
    rebuilt = Record(days, plate["s0_mm"] + days / (alpha + beta * days))
    fit = fit_hyperbolic(rebuilt)
    left_mm = fit.final_mm - fit.settlement_at(days[-1] + np.array(VERACRUZ["residual_after_days"]))
    assert fit.final_mm == pytest.approx(plate["final_mm"], abs=0.3)
    assert consolidation_pct(plate["last_mm"], fit.final_mm) == pytest.approx(
        plate["consolidation_pct"], abs=0.06
    )
    assert left_mm == pytest.approx(plate["residual_mm"], abs=0.3)
    assert residual_mm(fit, plate["last_mm"], 20) == pytest.approx(
        plate["next_20_years_mm"], abs=0.3
    )
    assert rate_mm_per_day(rebuilt, 10) < 0.2


def guangdong_rebuilt():
    """The paper's hyperbola from day 310, after a straight stretch that stands for the knee."""
    days = np.arange(250, 576, 5.0)
    elapsed = days - GUANGDONG["t0_day"]
    after = elapsed / (GUANGDONG["alpha_days_per_mm"] + GUANGDONG["beta_per_mm"] * abs(elapsed))
    return days, GUANGDONG["s0_mm"] + np.where(elapsed < 0, 5 * elapsed, after)


def test_guangdong_from_the_published_start():
    fit = fit_hyperbolic(*guangdong_rebuilt(), form="reciprocal", start=310)
    assert (fit.alpha_days_per_mm, fit.beta_per_mm) == pytest.approx((0.8523, 2.2397e-3))
    assert fit.final_mm == pytest.approx(3263.5, abs=0.05)
    assert 100 * (fit.final_mm / GUANGDONG["measured_final_mm"] - 1) == pytest.approx(
        1.76, abs=0.005
    )


def test_the_search_finds_the_guangdong_knee():
    fit = fit_hyperbolic(*guangdong_rebuilt(), form="reciprocal")
    assert (fit.start_day, fit.s0_mm) == (310, 2817)
    assert fit.final_mm == pytest.approx(3263.5, abs=0.05)


@pytest.mark.parametrize("method", ["three_point", "hyperbolic", "asaoka"])
def test_zone_a5_degrees_of_consolidation(method):
    ours = list(map(consolidation_pct, A5["measured_mm"], A5["final_mm"][method]))
    assert ours == pytest.approx(A5["consolidation_pct"][method], abs=0.15)


def test_liu_three_points_with_unequal_spacing():
    fit = fit_three_point([215, 360, 535], [1171, 1735, 2043])
    assert fit.beta_per_day == pytest.approx(0.005019, abs=5e-7)
    assert fit.final_mm == pytest.approx(2262.0, abs=0.05)
