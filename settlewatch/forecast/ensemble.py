"""The posterior as an ensemble of 160 equally likely curves, drawn without random numbers."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid
from settlewatch.forecast.covariance import RATE_ERRORS
from settlewatch.forecast.creep import Creep, reach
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


class Ensemble(NamedTuple):
    """An entry for each curve. Each passes through its `now_mm` at the last reading.

    Attributes:
        future_factor: The settlement to come, as a multiple of what the curve alone would give.
        remaining_mm: The primary consolidation to come, with that factor.
        remaining_at_full_load: The window's, for each rate of the grid.
        past_creep, future_creep: The creep that was fitted to the readings, and that to come.
        age_days: The age of the load at the last reading.
    """

    shape: grid.Indices
    tau_index: Floats
    amplitude_mm: Floats
    future_factor: Floats
    now_mm: Floats
    remaining_mm: Floats
    remaining_at_full_load: Floats
    past_creep: Creep
    future_creep: Creep
    age_days: float

    def tau_days(self) -> Floats:
        """Each curve's time constant."""
        return np.asarray(np.exp(grid.LOG_TAUS[0] - grid.LOG_STEP * self.tau_index))

    def primary_mm(self) -> Floats:
        """The settlement at the last reading, without its creep."""
        return np.maximum(self.now_mm - self.past_creep.between_mm(0, self.age_days), 0)

    def remaining_after_mm(self, wait_days: Floats) -> Floats:
        """By wait and curve, the primary consolidation still to come after that wait."""
        remaining_mm = (self.modes_mm() @ grid.decay(self.age_days + wait_days)).T
        return np.asarray(np.clip(remaining_mm * self.future_factor, 0, self.remaining_mm))

    def modes_mm(self) -> Floats:
        """By curve and rate of the grid, the primary consolidation to come at full load."""
        shares = grid.interpolate(shapes().shares_by_tau, self.shape, self.tau_index)
        shares[self.shape < shapes().staged_count] *= self.remaining_at_full_load
        return shares * self.amplitude_mm[:, None]


def draw_ensemble(posterior: Posterior, shape_probability: Floats) -> Ensemble:
    """Pick candidates at even steps of probability, and give each a draw of its own errors."""
    # In order of the settlement to come, so that its quantiles are sampled evenly.
    order = (posterior.amplitude_mm * posterior.remaining).argsort(kind="stable")
    cumulative = (shape_probability[:, None] * posterior.probability).ravel()[order].cumsum()
    picked = order[cumulative.searchsorted(_QUANTILES * cumulative[-1])]
    shape, misfit_ratio = picked // posterior.probability.shape[1], posterior.misfit_ratio[picked]
    amplitude_sd_mm = misfit_ratio * posterior.amplitude_sd_mm[picked]
    amplitude_mm = abs(posterior.amplitude_mm[picked] + amplitude_sd_mm * _AMPLITUDE_DRAWS)
    now_mm = posterior.now_mm[picked] + misfit_ratio * posterior.now_sd_mm * _NOW_DRAWS
    future_factor = _future_factor(posterior, picked)
    remaining_mm = amplitude_mm * future_factor * posterior.remaining[picked]

    age_days, prior = float(posterior.window.age_days[-1]), posterior.creep_prior
    fitted_mm, onset_days = posterior.creep.per_tenfold_mm[shape], posterior.creep.onset_days
    future_mm = fitted_mm * future_factor * _CREEP_FACTORS
    if prior.stated:
        # On a soil that creeps, a curve with none has only not begun, and the prior stands.
        expected_mm = prior.shares(_CREEP_DRAWS) * np.maximum(now_mm + remaining_mm, 0)
        future_creep = Creep(np.where(fitted_mm > 0, future_mm, expected_mm), onset_days)
    else:
        future_creep = Creep(future_mm, onset_days, age_days * reach(shape_probability))
    return Ensemble(
        shape=shape,
        tau_index=posterior.tau_index[picked],
        amplitude_mm=amplitude_mm,
        future_factor=future_factor,
        now_mm=now_mm,
        remaining_mm=remaining_mm,
        remaining_at_full_load=posterior.window.remaining_at_full_load,
        past_creep=Creep(fitted_mm, onset_days),
        future_creep=future_creep,
        age_days=age_days,
    )


def _future_factor(posterior: Posterior, picked: grid.Indices) -> Floats:
    """A log-normal factor on the settlement to come, for the ground's departure from a curve."""
    scales = posterior.scales
    rate_error = RATE_ERRORS[scales.rate_error_probability.cumsum().searchsorted(_RATE_ERROR_DRAWS)]
    model_sd = np.hypot(
        c.MODEL_SD_PER_RATE_ERROR * rate_error, c.MODEL_SD_PER_NOISE_MM * scales.noise_mm
    )
    rate_sd = posterior.misfit_ratio[picked] * posterior.future_sd
    sd = np.minimum(np.hypot(rate_sd, np.minimum(model_sd, c.MOST_MODEL_SD)), c.MOST_FUTURE_SD)
    bias = posterior.future_bias[picked].clip(-c.MOST_FUTURE_BIAS, c.MOST_FUTURE_BIAS)
    return np.asarray(np.exp(bias + sd * _FUTURE_DRAWS))
