"""Columns of clay that consolidate, one under each simulated plate.

The clay's strain follows the water that leaves it:

    dε/dt = -d/dz (mv cv du/dz) + mv beta u,    beta = 8 ch / (F De²),

for excess pore pressure u: Terzaghi's vertical flow, with Hansbo's flow to smeared drains as a
sink. It is solved by implicit finite differences. Nothing here uses the forecast's curves or the
product's creep model. Units are m, kPa and days.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from settlewatch.days import Floats


@dataclass(frozen=True)
class Clay:
    """Properties by plate and cell. mv and cv are the values before loading."""

    cell_m: Floats
    mv_per_kpa: Floats
    cv_m2_per_day: Floats
    beta_per_day: Floats
    drained_base: bool
    # Only for clay that stiffens: strain goes with ln(stress), and k with stress^(-Cc/Ck).
    initial_kpa: Floats | None = None
    cc_over_ck: float = 1.0


@dataclass(frozen=True)
class Isotaches:
    """The ratios that make a clay creep. The preconsolidation stress is that of one day's age."""

    c_alpha_over_cc: float
    cr_over_cc: float
    ocr: float


def consolidate(
    clay: Clay, days: Floats, applied_kpa: Floats, pace: Floats
) -> tuple[Floats, Floats]:
    """Clay that does not creep: the share of primary settlement reached, by plate and day, and
    the excess pore pressure under the first plate, by day and cell.

    `pace` multiplies each plate's permeability on each day.
    """
    pore_kpa = np.zeros_like(clay.mv_per_kpa)
    share = np.zeros((len(pore_kpa), len(days)))
    excess_kpa = np.zeros((len(days), pore_kpa.shape[1]))
    for i in range(1, len(days)):
        mv, permeability = clay.mv_per_kpa, clay.mv_per_kpa
        if clay.initial_kpa is not None:
            stress_ratio = 1 + (applied_kpa[i - 1] - pore_kpa) / clay.initial_kpa
            mv = 1 / (clay.initial_kpa * stress_ratio)
            permeability = stress_ratio**-clay.cc_over_ck / clay.initial_kpa
        outflow = _outflow(clay, permeability * pace[:, i, None], days[i] - days[i - 1])
        pore_kpa = _solve(outflow, mv, mv * (pore_kpa + applied_kpa[i] - applied_kpa[i - 1]))
        share[:, i] = _strain(clay, applied_kpa[i] - pore_kpa)
        excess_kpa[i] = pore_kpa[0]
    return share / _strain(clay, np.full_like(pore_kpa, applied_kpa[-1]))[:, None], excess_kpa


def _strain(clay: Clay, gained_kpa: Floats) -> Floats:
    if clay.initial_kpa is None:
        return np.asarray((clay.mv_per_kpa * gained_kpa).sum(axis=1))
    return np.asarray(np.log1p(gained_kpa / clay.initial_kpa).sum(axis=1))


def consolidate_with_creep(
    clay: Clay, soil: Isotaches, days: Floats, applied_kpa: Floats, pace: Floats
) -> tuple[Floats, Floats, Floats]:
    """Settlement, and its primary part, as shares of the primary settlement under the most load;
    and the excess pore pressure, as from `consolidate`.

    In units of Cc, a cell's strain is κ ln(σ/σ0) + α ln(1 + ∫ (σ/σp)^m dt), with κ = Cr/Cc,
    α = Cα/Cc and m = (1 - κ) / α. Creep therefore goes on during consolidation, and raises the
    pore pressure. The primary part is what the effective stress σ gives on the one-day line.
    """
    alpha, kappa, initial_kpa = soil.c_alpha_over_cc, soil.cr_over_cc, clay.initial_kpa
    m, log_ocr, weight = (1 - kappa) / alpha, np.log(soil.ocr), clay.mv_per_kpa

    def primary(log_ratio: Floats) -> Floats:
        return (weight * (kappa * log_ratio + (1 - kappa) * (log_ratio - log_ocr).clip(0))).sum(1)

    log_ratio, strain, aged = np.zeros_like(weight), np.zeros_like(weight), np.ones_like(weight)
    total, primary_part = np.zeros((2, len(weight), len(days)))
    excess_kpa = np.zeros((len(days), weight.shape[1]))
    for i in range(1, len(days)):
        step_days, before = days[i] - days[i - 1], strain
        permeability = weight / initial_kpa * np.exp(-clay.cc_over_ck * strain) * pace[:, i, None]
        outflow = _outflow(clay, permeability, step_days)
        change = np.inf
        while True:  # Newton's method in ln(σ/σ0)
            ageing = np.exp(m * (log_ratio - log_ocr)) * step_days
            strain = kappa * log_ratio + alpha * np.log(aged + ageing)
            if np.abs(change).max() < 1e-5:
                break
            stress_kpa = initial_kpa * np.exp(log_ratio)
            mv = weight * (kappa + (1 - kappa) * ageing / (aged + ageing)) / stress_kpa
            pore_kpa = initial_kpa + applied_kpa[i] - stress_kpa
            next_kpa = _solve(outflow, mv, mv * pore_kpa + weight * (strain - before))
            change = np.clip((pore_kpa - next_kpa) / stress_kpa, -0.2, 0.2)
            log_ratio = log_ratio + change
        aged += ageing
        total[:, i], primary_part[:, i] = (weight * strain).sum(axis=1), primary(log_ratio)
        excess_kpa[i] = applied_kpa[i] - initial_kpa[0] * np.expm1(log_ratio[0])
    final = primary(np.log1p(applied_kpa.max() / initial_kpa))[:, None]
    return total / final, primary_part / final, excess_kpa


def _outflow(clay: Clay, permeability: Floats, step_days: float) -> Floats:
    """The three bands of the matrix that turns pore pressures into one step's loss of water."""
    k = permeability * clay.cv_m2_per_day * step_days / clay.cell_m**2
    below = np.zeros_like(k)
    below[:, :-1] = 2 / (1 / k[:, :-1] + 1 / k[:, 1:])
    above = np.roll(below, 1)
    diagonal = permeability * clay.beta_per_day * step_days + below + above
    diagonal[:, 0] += 2 * k[:, 0]
    diagonal[:, -1] += 2 * k[:, -1] * clay.drained_base
    return np.array([-above, diagonal, -below]).reshape(3, -1)


def _solve(outflow: Floats, mv: Floats, stored: Floats) -> Floats:
    """The pore pressures u for which mv u plus the outflow equals `stored`."""
    bands = outflow.copy()
    bands[1] += mv.ravel()
    return solve_banded((1, 1), bands, stored.ravel(), check_finite=False).reshape(mv.shape)
