"""The probability of every shape and time constant, given one plate's readings.

Each shape is tried at four time constants across the uncertainty of its best one. Each such pair
is a "candidate", whose amplitude is solved by generalised least squares.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid, time_constant
from settlewatch.forecast.covariance import Covariance, ErrorScales, covariance_of
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import Window

# Where the candidates lie, in standard deviations from a shape's best time constant.
_NODES = np.array([-1.8, -0.6, 0.6, 1.8])
# The error scales are judged from this many curves, fitted with this rate error to begin with.
_BEST_CURVES, _FIRST_RATE_ERROR = 4, 0.02


class Posterior(NamedTuple):
    """One plate's candidate curves: four for each shape, one shape after another.

    Attributes:
        log_evidence: For each shape, the log of its likelihood over all time constants.
        probability: A row for each shape: each candidate's probability, given that shape.
        amplitude_mm: The whole of the curve's primary consolidation.
        remaining: The share of that still to come at the last reading.
        crept: The creep so far, as a share of the amplitude.
        by_doubling: Likewise, the settlement to come by twice the present age.
        misfit_ratio: The misfit, as a multiple of what the error scales would explain. It
            multiplies each standard deviation here.
        now_mm: The settlement at the last reading, without its noise.
        future_bias: The log of the settlement to come over the curve's own, expected from the
            recent rate error.
        misfit_mm: The components of the increments that the curve leaves unexplained.
    """

    window: Window
    scales: ErrorScales
    log_evidence: Floats
    probability: Floats
    tau_index: Floats
    amplitude_mm: Floats
    amplitude_sd_mm: Floats
    remaining: Floats
    crept: Floats
    by_doubling: Floats
    misfit_ratio: Floats
    now_mm: Floats
    now_sd_mm: float
    future_bias: Floats
    future_sd: float
    misfit_mm: Floats
    to_increments: Floats

    def r_squared(self, shape_probability: Floats) -> float:
        """R² of the posterior's mean curve through the window's points."""
        mean_mm = (shape_probability[:, None] * self.probability).ravel() @ self.misfit_mm
        both_mm = np.zeros((2, len(self.window.settlement_mm)))
        both_mm[0, 1:], both_mm[1] = (
            (mean_mm @ self.to_increments).cumsum(),
            self.window.settlement_mm,
        )
        both_mm -= both_mm.sum(axis=1, keepdims=True) / both_mm.shape[1]
        misfit_mm2, total_mm2 = (both_mm * both_mm).sum(axis=1).tolist()
        return max(0.0, 1 - float(misfit_mm2 / (total_mm2 + 1e-12)))


def posterior_of(window: Window) -> Posterior:
    """Weigh the candidate curves against one plate, without its neighbours."""
    covariance, mm = covariance_of(window), window.settlement_mm
    observed_mm = (mm[1:] - mm[:-1]) @ covariance.to_components
    table = time_constant.tabulate(window, covariance.to_components)
    scales = _error_scales(table, observed_mm, covariance)
    precision = covariance.precision(scales.noise_mm, scales.rate_error)
    best_index, index_sd = time_constant.locate(table, observed_mm, precision)

    tried_index = (best_index[:, None] + index_sd[:, None] * _NODES).ravel()
    shape, tau_index = np.arange(len(table)).repeat(len(_NODES)), grid.clip_index(tried_index)
    values = grid.interpolate(table, shape, tau_index)
    curve = values[:, time_constant.COMPONENTS]
    by_doubling, after_first, after_last, remaining = np.maximum(values[:, -4:].T, 0)
    whole = shapes().whole[shape]
    crept = np.maximum(whole - after_last - (1 - remaining), 0)
    # A curve that was over before the first reading could have any amplitude, so a weak prior
    # holds it near the settlement so far, give or take as much again.
    settled_mm = max(mm[-1], 1)
    norm = (curve * curve) @ precision + 1 / settled_mm**2
    amplitude_mm = np.maximum(curve @ (observed_mm * precision) + 1 / settled_mm, 0) / norm
    misfit_mm = observed_mm - amplitude_mm[:, None] * curve
    misfit = c.DEGREES_OF_FREEDOM + (misfit_mm * misfit_mm) @ precision
    freedom = c.DEGREES_OF_FREEDOM + len(precision) - 1

    deviance = freedom * np.log(misfit) + np.log(norm) + time_constant.prior_deviance(tried_index)
    final_mm = np.maximum(mm[-1] + amplitude_mm * (remaining - crept), 1)
    amplitude_sd_mm = 1 / np.sqrt(norm)
    log_weight = -0.5 * deviance - np.log(final_mm)
    log_weight += _log_amplitude_prior(
        staged=shape < shapes().staged_count,
        amplitude_share=(amplitude_mm + amplitude_sd_mm) / final_mm,
        immediate_share=(mm[0] - amplitude_mm * (whole - after_first)) / final_mm,
        lifts_known=window.lifts_known,
    )
    log_weight = log_weight.reshape(len(table), -1)
    top = log_weight.max(axis=1)
    weight = np.exp(np.maximum(log_weight - top[:, None], -60))
    total = weight.sum(axis=1)

    # The last reading's noise and the future's rate error, conditioned on the misfit (kriging).
    with_errors = np.array([covariance.with_last_noise, covariance.with_future])
    noise_match, future_match = (with_errors * precision) @ misfit_mm.T
    noise_norm, future_norm = with_errors**2 @ precision
    noise_mm2, rate_variance = scales.noise_mm**2, scales.rate_error**2
    future_variance = rate_variance * (covariance.future_variance - rate_variance * future_norm)
    return Posterior(
        window=window,
        scales=scales,
        log_evidence=top + np.log(total * index_sd),
        probability=weight / total[:, None],
        tau_index=tau_index,
        amplitude_mm=amplitude_mm,
        amplitude_sd_mm=amplitude_sd_mm,
        remaining=remaining,
        crept=crept,
        by_doubling=by_doubling,
        misfit_ratio=np.sqrt(misfit / (freedom - 2)),
        now_mm=mm[-1] - noise_mm2 * noise_match,
        now_sd_mm=math.sqrt(max(noise_mm2 - noise_mm2**2 * noise_norm, 0)),
        future_bias=rate_variance * future_match,
        future_sd=math.sqrt(max(future_variance, 0)),
        misfit_mm=misfit_mm,
        to_increments=covariance.to_increments,
    )


def _error_scales(table: Floats, observed_mm: Floats, covariance: Covariance) -> ErrorScales:
    """Fit the coarse set of shapes with usual errors, and judge by what the best leave over."""
    table = table[shapes().coarse]
    precision = covariance.precision(c.NOISE_MEDIAN_MM, _FIRST_RATE_ERROR)
    start_index, _ = time_constant.scan(table, observed_mm, precision)
    fit = time_constant.refine(table, observed_mm, precision, start_index)
    deviance = fit.misfit_mm**2 @ precision + time_constant.prior_deviance(fit.tau_index)
    best = deviance.argsort()[:_BEST_CURVES]
    return covariance.estimate_scales(
        fit.misfit_mm[best], curve=fit.curve[best[0]], slope_mm=fit.slope_mm[best[0]]
    )


def _log_amplitude_prior(
    staged: NDArray[np.bool_], amplitude_share: Floats, immediate_share: Floats, lifts_known: bool
) -> Floats:
    """The log of the prior density of each curve's amplitude, as a share of the final settlement.

    What a staged curve leaves unexplained at the first point should be a modest immediate
    settlement: Student's t with four degrees of freedom. An unstaged curve, or a plate that was
    zeroed late, says nothing of that time, so its amplitude is uniform in its log.
    """
    sd = c.IMMEDIATE_SD * (1 if lifts_known else 2)
    base = 1 + ((immediate_share - c.IMMEDIATE_SHARE) / sd) ** 2 / 4
    student = 0.375 / sd / (base * base * np.sqrt(base))
    vague = -1 / math.log(c.LEAST_AMPLITUDE_SHARE) / (amplitude_share + c.LEAST_AMPLITUDE_SHARE)
    return np.asarray(np.log(vague + staged * (1 - c.LATE_ZERO_CHANCE) * (student - vague)))
