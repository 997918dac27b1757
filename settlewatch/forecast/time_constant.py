"""Find the time constant that best fits a plate, for every shape at once.

Throughout, `table` is from `tabulate`, `observed_mm` is the components of the plate's increments,
and `precision` is their weights. A curve's amplitude is linear, so is solved exactly.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import grid
from settlewatch.forecast.constants import TAU_LOG_SD, TAU_MEDIAN_DAYS
from settlewatch.forecast.grid import LOG_STEP, LOG_TAUS, MODES
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import Points, Window
from settlewatch.same_days import KEPT

COMPONENTS = slice(-4)
_PRIOR_INDEX = (LOG_TAUS[0] - math.log(TAU_MEDIAN_DAYS)) / LOG_STEP
_PRIOR_INDEX_SD = TAU_LOG_SD / LOG_STEP
_WHOLE_INDICES = np.arange(len(LOG_TAUS), dtype=float)
_MOMENTS = _WHOLE_INDICES ** np.arange(3)[:, None]
_RATE_OF_MODE = np.arange(MODES)[:, None] + np.arange(len(LOG_TAUS))
# In indices: the narrowest peak that whole indices resolve, and the longest step that is linear.
_RESOLVED_SD, _LONGEST_STEP = 0.6, 0.7


class Refined(NamedTuple):
    """Each shape's fit after a Gauss-Newton step, a row for each.

    Attributes:
        misfit_mm: The components that the curve leaves unexplained.
        curve: The curve's components, for unit amplitude.
        slope_mm: Their derivative by tau index, less what a change of amplitude would do.
    """

    tau_index: Floats
    tau_index_sd: Floats
    misfit_mm: Floats
    curve: Floats
    slope_mm: Floats


def tabulate(window: Window, to_components: Floats) -> Floats:
    """Every curve of unit amplitude, by shape and whole tau index.

    The last axis holds the COMPONENTS of its increments, then four more figures: its settlement
    by twice the present age; all that is to come at the first point, and at the last; and the
    primary part of that.
    """
    increments, figures = _by_rate(window.points)
    by_rate = np.concatenate([increments @ to_components, figures], axis=1)
    staged_count = shapes().staged_count
    table = np.empty((len(shapes().total), len(LOG_TAUS), by_rate.shape[1]))
    for rows, values in (
        (slice(staged_count), by_rate * window.remaining_at_full_load[:, None]),
        (slice(staged_count, None), by_rate),
    ):
        by_mode, part = values.take(_RATE_OF_MODE, axis=0), table[rows]
        np.matmul(shapes().total[rows], by_mode.reshape(MODES, -1), out=part.reshape(len(part), -1))
        part[:, :, -1] = shapes().primary[rows] @ by_mode[:, :, -1].copy()
    return table


@lru_cache(KEPT)
def _by_rate(points: Points) -> tuple[Floats, Floats]:
    """For each rate of the grid, an exponential's increments, and its four more figures."""
    age_days, sd_days = points.age_days, points.age_sd_days
    # The mean over a point's readings, which is not the curve at their mean age.
    remaining = (grid.decay(np.maximum(age_days - sd_days, 0)) + grid.decay(age_days + sd_days)) / 2
    last = remaining[:, -1:]
    figures = [last - grid.decay(2 * age_days[-1:]), remaining[:, :1], last, last]
    return remaining[:, :-1] - remaining[:, 1:], np.concatenate(figures, axis=1)


def prior_deviance(tau_index: Floats) -> Floats:
    """-2 ln of the prior on the time constant, up to a constant."""
    return np.asarray(((tau_index - _PRIOR_INDEX) / _PRIOR_INDEX_SD) ** 2)


_LOG_PRIOR = -0.5 * prior_deviance(_WHOLE_INDICES)[:, None]


def locate(table: Floats, observed_mm: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """Each shape's best tau index and its standard deviation.

    They come from the scan where its peak is broad enough to be resolved, and are refined if not.
    """
    mean, sd = scan(table, observed_mm, precision)
    refined = refine(table, observed_mm, precision, mean)
    broad = sd > _RESOLVED_SD
    return np.where(broad, mean, refined.tau_index), np.maximum(refined.tau_index_sd, sd * broad)


def scan(table: Floats, observed_mm: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and standard deviation of each shape's tau index, over whole indices."""
    weights = np.zeros((2, table.shape[2]))
    weights[0, COMPONENTS], weights[1, COMPONENTS] = precision, precision * observed_mm
    flat = table.reshape(-1, table.shape[2])
    match = np.maximum(flat @ weights[1], 0)
    explained = (match * match / ((flat * flat) @ weights[0] + 1e-200)).reshape(len(table), -1)
    misfit_variance = max(float(observed_mm**2 @ precision - explained.max()) / len(precision), 0.5)
    log_weight = explained.T.copy() * (0.5 / misfit_variance) + _LOG_PRIOR
    total, first, second = _MOMENTS @ np.exp(np.maximum(log_weight - log_weight.max(axis=0), -30))
    mean = first / total
    return mean, np.sqrt(np.maximum(second / total - mean * mean, 0))


def refine(table: Floats, observed_mm: Floats, precision: Floats, tau_index: Floats) -> Refined:
    """Take one Gauss-Newton step from each shape's tau index."""
    values, slopes = grid.interpolate_with_slope(table, np.arange(len(table)), tau_index)
    curve, slope = values[:, COMPONENTS], slopes[:, COMPONENTS]
    norm = (curve * curve) @ precision + 1e-200
    amplitude_mm = (np.maximum(curve @ (observed_mm * precision), 0) / norm)[:, None]
    slope_mm = (slope - curve * ((curve * slope) @ precision / norm)[:, None]) * amplitude_mm
    misfit_mm = observed_mm - amplitude_mm * curve
    information = (slope_mm * slope_mm) @ precision + _PRIOR_INDEX_SD**-2
    score = (slope_mm * misfit_mm) @ precision + (_PRIOR_INDEX - tau_index) / _PRIOR_INDEX_SD**2
    step = np.minimum(np.maximum(score / information, -_LONGEST_STEP), _LONGEST_STEP)
    return Refined(
        tau_index=grid.clip_index(tau_index + step),
        tau_index_sd=1 / np.sqrt(information),
        misfit_mm=misfit_mm - step[:, None] * slope_mm,
        curve=curve,
        slope_mm=slope_mm,
    )
