"""The probability of every shape and time constant, given one plate's readings.

Each shape is tried at six time constants across the uncertainty of its best one. Each such pair
is a "candidate", whose amplitude is solved by generalised least squares.
"""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid, time_constant
from settlewatch.forecast.covariance import Covariance, ErrorScales, covariance_of
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import Window

# Where the candidates lie, in standard deviations from a shape's best time constant.
_NODES = np.arange(-2.5, 3)
# The error scales are judged from this many curves, fitted with this rate error to begin with.
_BEST_CURVES, _FIRST_RATE_ERROR = 4, 0.02


class Posterior(NamedTuple):
    """One plate's candidate curves: six for each shape, one shape after another.

    Attributes:
        log_evidence: For each shape, the log of its likelihood over all time constants.
        probability: A row for each shape: each candidate's probability, given that shape.
        amplitude_mm: The whole of the curve's consolidation settlement.
        remaining: The share of that still to come at the last reading.
        misfit_ratio: The misfit, as a multiple of what the error scales would explain. It
            multiplies each standard deviation here.
        now_mm: The settlement at the last reading, without its noise.
        future_bias: The log of the settlement to come over the curve's own, expected from the
            recent rate error.
    """

    window: Window
    scales: ErrorScales
    log_evidence: Floats
    probability: Floats
    tau_index: Floats
    amplitude_mm: Floats
    amplitude_sd_mm: Floats
    remaining: Floats
    misfit_ratio: Floats
    now_mm: Floats
    now_sd_mm: float
    future_bias: Floats
    future_sd: float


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
    curve, remaining_first, remaining = values[:, :-2], values[:, -2], np.maximum(values[:, -1], 0)
    # Weighted products of three vectors with each curve, and with each other.
    vectors = np.array([observed_mm, covariance.with_last_noise, covariance.with_future])
    weighted = vectors * precision
    match, curve_with_noise, curve_with_future = weighted @ curve.T
    products = weighted @ vectors.T
    norm = (curve * curve) @ precision + 1e-200
    amplitude_mm = np.maximum(match, 0) / norm
    misfit = c.DEGREES_OF_FREEDOM + np.maximum(products[0, 0] - amplitude_mm * match, 0)
    freedom = c.DEGREES_OF_FREEDOM + len(observed_mm) - 1

    log_weight = -0.5 * (freedom * np.log(misfit) + time_constant.prior_deviance(tried_index))
    log_weight += _log_amplitude_prior(window, shape, amplitude_mm, remaining_first, remaining)
    # A curve that was over before the first reading could have any amplitude.
    log_weight -= 30 * (remaining_first - remaining < 1e-4)
    log_weight = log_weight.reshape(len(table), -1)
    top = log_weight.max(axis=1)
    weight = np.exp(np.maximum(log_weight - top[:, None], -60))
    total = weight.sum(axis=1)

    # The last reading's noise and the future's rate error, conditioned on the misfit (kriging).
    noise_mm2, rate_variance = scales.noise_mm**2, scales.rate_error**2
    future_variance = rate_variance * (covariance.future_variance - rate_variance * products[2, 2])
    return Posterior(
        window=window,
        scales=scales,
        log_evidence=top + np.log(total * index_sd),
        probability=weight / total[:, None],
        tau_index=tau_index,
        amplitude_mm=amplitude_mm,
        amplitude_sd_mm=1 / np.sqrt(norm),
        remaining=remaining,
        misfit_ratio=np.sqrt(misfit / (freedom - 2)),
        now_mm=mm[-1] - noise_mm2 * (products[0, 1] - amplitude_mm * curve_with_noise),
        now_sd_mm=math.sqrt(max(noise_mm2 - noise_mm2**2 * products[1, 1], 0)),
        future_bias=rate_variance * (products[0, 2] - amplitude_mm * curve_with_future),
        future_sd=math.sqrt(max(future_variance, 0)),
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
    window: Window,
    shape: grid.Indices,
    amplitude_mm: Floats,
    remaining_first: Floats,
    remaining: Floats,
) -> Floats:
    """How well each curve's amplitude accounts for the settlement before the first point.

    What a staged curve leaves unexplained should be a modest immediate settlement: Student's t
    with four degrees of freedom, as a share of the final settlement. An unstaged curve says
    nothing of that time, so that share is uniform from -1 to 1.
    """
    mm = window.settlement_mm
    final_mm = np.maximum(mm[-1] + amplitude_mm * remaining, 1)
    immediate_share = (mm[0] - amplitude_mm * (1 - remaining_first)) / final_mm
    sd = c.IMMEDIATE_SD * (1 if window.lifts_known else 2)
    base = 1 + ((immediate_share - c.IMMEDIATE_SHARE) / sd) ** 2 / 4
    student = 0.375 / sd / (base * base * np.sqrt(base))
    staged = (1 - c.LATE_ZERO_CHANCE) * student + c.LATE_ZERO_CHANCE
    return np.asarray(np.log(np.where(shape < shapes().staged_count, staged, 0.5) / final_mm))
