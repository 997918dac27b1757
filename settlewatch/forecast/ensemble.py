"""The posterior as an ensemble of 160 equally likely curves, drawn without random numbers."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid
from settlewatch.forecast.covariance import RATE_ERRORS
from settlewatch.forecast.posterior import Posterior
from settlewatch.forecast.shapes import shapes

SIZE = 160
_QUANTILES = (np.arange(SIZE) + 0.5) / SIZE


def uniform_draws(prime: int) -> Floats:
    """Evenly spaced quantiles in an order that is unrelated to any other prime's.

    These make a Latin hypercube, with a prime for each quantity that is drawn.
    """
    return np.asarray(_QUANTILES[(_QUANTILES * SIZE * prime**0.5 % 1).argsort().argsort()])


_AMPLITUDE_DRAWS, _NOW_DRAWS, _FUTURE_DRAWS, NOISE_DRAWS = (
    ndtri(uniform_draws(prime)) for prime in (2, 3, 7, 11)
)
_RATE_ERROR_DRAWS = uniform_draws(13)


class Ensemble(NamedTuple):
    """An entry for each curve. Each passes through its `now_mm` at the last reading.

    Attributes:
        future_factor: The settlement to come, as a multiple of what the curve alone would give.
        remaining_mm: The settlement to come, with that factor.
        remaining_at_full_load: The window's, for each rate of the grid.
    """

    shape: grid.Indices
    tau_index: Floats
    amplitude_mm: Floats
    future_factor: Floats
    now_mm: Floats
    remaining_mm: Floats
    remaining_at_full_load: Floats

    def modes_mm(self, curves: slice = slice(None)) -> Floats:
        """By curve and rate of the grid, the settlement that was to come at full load."""
        shape = self.shape[curves]
        shares = grid.interpolate(shapes().shares_by_tau, shape, self.tau_index[curves])
        shares *= np.where(shape[:, None] < shapes().staged_count, self.remaining_at_full_load, 1)
        return shares * self.amplitude_mm[curves, None]


def draw_ensemble(posterior: Posterior, shape_probability: Floats) -> Ensemble:
    """Pick candidates at even steps of probability, and give each a draw of its own errors."""
    # In order of the settlement to come, so that its quantiles are sampled evenly.
    order = (posterior.amplitude_mm * posterior.remaining).argsort(kind="stable")
    cumulative = (shape_probability[:, None] * posterior.probability).ravel()[order].cumsum()
    picked = order[cumulative.searchsorted(_QUANTILES * cumulative[-1])]
    misfit_ratio = posterior.misfit_ratio[picked]
    amplitude_sd_mm = misfit_ratio * posterior.amplitude_sd_mm[picked]
    amplitude_mm = abs(posterior.amplitude_mm[picked] + amplitude_sd_mm * _AMPLITUDE_DRAWS)
    future_factor = _future_factor(posterior, picked)
    return Ensemble(
        shape=picked // posterior.probability.shape[1],
        tau_index=posterior.tau_index[picked],
        amplitude_mm=amplitude_mm,
        future_factor=future_factor,
        now_mm=posterior.now_mm[picked] + misfit_ratio * posterior.now_sd_mm * _NOW_DRAWS,
        remaining_mm=amplitude_mm * future_factor * posterior.remaining[picked],
        remaining_at_full_load=posterior.window.remaining_at_full_load,
    )


def _future_factor(posterior: Posterior, picked: grid.Indices) -> Floats:
    """A log-normal factor on the settlement to come, for the ground's departure from a curve."""
    cumulative = posterior.scales.rate_error_probability.cumsum()
    rate_error = RATE_ERRORS[cumulative.searchsorted(_RATE_ERROR_DRAWS)]
    model_sd = np.minimum(c.MODEL_SD_PER_RATE_VARIANCE * rate_error**2, c.MOST_MODEL_SD)
    rate_sd = posterior.misfit_ratio[picked] * posterior.future_sd
    sd = np.minimum(np.sqrt(rate_sd**2 + model_sd**2 + c.LEAST_FUTURE_SD**2), c.MOST_FUTURE_SD)
    bias = np.clip(posterior.future_bias[picked], -c.MOST_FUTURE_BIAS, c.MOST_FUTURE_BIAS)
    return np.asarray(np.exp(bias + sd * _FUTURE_DRAWS))
