"""The posterior as an ensemble of 160 equally likely curves, drawn without random numbers."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid, power_law
from settlewatch.forecast.covariance import RATE_ERRORS, model_sd
from settlewatch.forecast.creep import CreepPrior, reach
from settlewatch.forecast.posterior import Posterior
from settlewatch.forecast.shapes import shapes

SIZE = 160
_QUANTILES = (np.arange(SIZE) + 0.5) / SIZE


def uniform_draws(prime: int) -> Floats:
    """Evenly spaced quantiles in an order that is unrelated to any other prime's.

    These make a Latin hypercube, with a prime for each quantity that is drawn.
    """
    return np.asarray(_QUANTILES[(_QUANTILES * SIZE * prime**0.5 % 1).argsort().argsort()])


_AMPLITUDE_DRAWS, _NOW_DRAWS, _FUTURE_DRAWS, NOISE_DRAWS, _CREEP_DRAWS = (
    ndtri(uniform_draws(prime)) for prime in (2, 3, 7, 11, 19)
)
_RATE_ERROR_DRAWS = uniform_draws(13)
_CREEP_FACTORS = np.exp(c.CREEP_FUTURE_SD * _CREEP_DRAWS)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """An entry for each curve. Each passes through its `now_mm` at the last reading.

    Attributes:
        future_factor: The settlement to come, as a multiple of what the curve alone would give.
        primary_mm: The settlement at the last reading, without its creep.
        remaining_mm: The primary consolidation to come, with that factor.
        creep_per_tenfold_mm: The creep to come for each tenfold of time, once consolidation ends.
        correction_mm: What the power law adds to the settlement to come, or takes from it.
        remaining_at_full_load: The window's, for each rate of the grid.
        age_days: The age of the load at the last reading.
        last_creep_age_days: The age beyond which the curves' creep is left out.
    """

    shape: grid.Indices
    tau_index: Floats
    amplitude_mm: Floats
    future_factor: Floats
    now_mm: Floats
    primary_mm: Floats
    remaining_mm: Floats
    creep_per_tenfold_mm: Floats
    correction_mm: Floats
    remaining_at_full_load: Floats
    age_days: float
    last_creep_age_days: float

    def without_power_law(self) -> Self:
        """The same curves, as consolidation and creep alone give them."""
        return replace(self, correction_mm=np.zeros(SIZE))

    def tau_days(self) -> Floats:
        """Each curve's time constant."""
        return np.asarray(np.exp(grid.LOG_TAUS[0] - grid.LOG_STEP * self.tau_index))

    def remaining_after_mm(self, wait_days: Floats) -> Floats:
        """By wait and curve, the primary consolidation still to come after that wait."""
        remaining_mm = (self.modes_mm() @ grid.decay(self.age_days + wait_days)).T
        return np.minimum(np.maximum(remaining_mm * self.future_factor, 0), self.remaining_mm)

    def creep_mm(self, wait_days: Floats | float, held_days: Floats | float) -> Floats:
        """The creep in `held_days` from the end of a wait. The last axis is the curves.

        It includes what the power law adds. What that takes away earns no credit here.
        """
        waits = np.array([wait_days + held_days] * 2)
        waits[0] = wait_days
        decay = grid.decay(np.minimum(self.age_days + waits, self.last_creep_age_days))
        tenfolds = (decay[:, 0] - decay[:, 1]).T @ _modes(self).creep_tenfolds.T
        before, after = power_law.share_by(waits / self.age_days)[..., None]
        added_mm = (after - before) * np.maximum(self.correction_mm, 0)
        return np.asarray(np.maximum(tenfolds, 0) * self.creep_per_tenfold_mm + added_mm)

    def equivalent_age_days(self, wait_days: Floats, life_days: float) -> Floats:
        """By wait and curve, the age a for which the creep of a life T is C lg(1 + T / a)."""
        tenfolds = self.creep_mm(wait_days, life_days) / (self.creep_per_tenfold_mm + 1e-9)
        return np.asarray(life_days / (10 ** np.minimum(tenfolds, 10) - 1 + 1e-9))

    def settlement_mm(self, age_days: Floats) -> Floats:
        """By age and curve, the settlement: as fitted up to the last reading, and as forecast."""
        remaining = grid.decay(np.append(age_days, self.age_days))
        gained = (remaining[:, -1:] - remaining[:, :-1]).T
        primary_mm = gained @ self.modes_mm().T
        fitted_creep_mm = self.amplitude_mm * shapes().creep_share[self.shape]
        past_mm = primary_mm + gained @ _modes(self).creep_tenfolds.T * fitted_creep_mm
        wait_days = np.maximum(age_days - self.age_days, 0)
        future_mm = np.clip(primary_mm * self.future_factor, 0, self.remaining_mm)
        future_mm += self.creep_mm(0.0, wait_days)
        taken_mm = np.minimum(self.correction_mm, 0)
        future_mm += power_law.share_by(wait_days / self.age_days)[:, None] * taken_mm
        return self.now_mm + np.where(wait_days[:, None] > 0, np.maximum(future_mm, 0), past_mm)

    def modes_mm(self) -> Floats:
        """By curve and rate of the grid, the primary consolidation to come at full load."""
        return _modes(self).primary_mm


class _Modes(NamedTuple):
    """By curve and rate of the grid, what is to come at full load."""

    primary_mm: Floats
    creep_tenfolds: Floats


# A verdict asks for a plate's modes many times, but a site's would fill the memory. So only those
# of the last few zones are kept.
@lru_cache(maxsize=64)
def _modes(ensemble: Ensemble) -> _Modes:
    staged = ensemble.shape < shapes().staged_count
    left = np.where(staged[:, None], ensemble.remaining_at_full_load, 1.0)
    primary, creep = (
        grid.interpolate(by_tau, ensemble.shape, ensemble.tau_index) * left
        for by_tau in (shapes().primary_by_tau, shapes().creep_by_tau)
    )
    return _Modes(primary * ensemble.amplitude_mm[:, None], creep)


def draw_ensemble(posterior: Posterior, shape_probability: Floats, creep: CreepPrior) -> Ensemble:
    """Pick candidates at even steps of probability, and give each a draw of its own errors."""
    # In order of the settlement to come, so that its quantiles are sampled evenly.
    order = (posterior.amplitude_mm * posterior.remaining).argsort(kind="stable")
    cumulative = (shape_probability[:, None] * posterior.probability).ravel()[order].cumsum()
    picked = order[cumulative.searchsorted(_QUANTILES * cumulative[-1])]
    shape, misfit_ratio = picked // posterior.probability.shape[1], posterior.misfit_ratio[picked]
    amplitude_sd_mm = misfit_ratio * posterior.amplitude_sd_mm[picked]
    amplitude_mm = abs(posterior.amplitude_mm[picked] + amplitude_sd_mm * _AMPLITUDE_DRAWS)
    now_mm = posterior.now_mm[picked] + misfit_ratio * posterior.now_sd_mm * _NOW_DRAWS
    primary_mm = np.maximum(now_mm - amplitude_mm * posterior.crept[picked], 0)

    future_factor = _future_factor(posterior, picked)
    future_amplitude_mm = amplitude_mm * future_factor
    remaining_mm = future_amplitude_mm * posterior.remaining[picked]
    creep_mm = amplitude_mm * shapes().creep_share[shape] * _CREEP_FACTORS
    if creep.stated:
        # On a soil that creeps, a curve with none has only not begun, and the prior stands.
        expected_mm = creep.shares(_CREEP_DRAWS) * (primary_mm + remaining_mm)
        creep_mm = np.where(shapes().creeps[shape], creep.beyond_shapes() * creep_mm, expected_mm)
    window, age_days = posterior.window, float(posterior.window.age_days[-1])
    doubling_mm = future_amplitude_mm * posterior.by_doubling[picked]
    return Ensemble(
        shape=shape,
        tau_index=posterior.tau_index[picked],
        amplitude_mm=amplitude_mm,
        future_factor=future_factor,
        now_mm=now_mm,
        primary_mm=primary_mm,
        remaining_mm=remaining_mm,
        creep_per_tenfold_mm=creep_mm,
        correction_mm=power_law.corrections_mm(window, doubling_mm, posterior.scales.model_sd),
        remaining_at_full_load=window.remaining_at_full_load,
        age_days=age_days,
        last_creep_age_days=math.inf if creep.stated else age_days * reach(shape_probability),
    )


def _future_factor(posterior: Posterior, picked: grid.Indices) -> Floats:
    """A log-normal factor on the settlement to come, for the ground's departure from a curve."""
    scales = posterior.scales
    rate_error = RATE_ERRORS[scales.rate_error_probability.cumsum().searchsorted(_RATE_ERROR_DRAWS)]
    own_sd = np.minimum(model_sd(scales.noise_mm, rate_error), c.MOST_MODEL_SD)
    rate_sd = posterior.misfit_ratio[picked] * posterior.future_sd
    sd = np.minimum(np.hypot(rate_sd, own_sd), c.MOST_FUTURE_SD)
    bias = posterior.future_bias[picked].clip(-c.MOST_FUTURE_BIAS, c.MOST_FUTURE_BIAS)
    return np.asarray(np.exp(bias + sd * _FUTURE_DRAWS))
