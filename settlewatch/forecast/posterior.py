"""Weigh every shape and time constant against one plate's readings.

The level and the size of a curve are linear, and are solved exactly. The time constant is found
for each shape, and then tried at six values across its uncertainty.
"""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import ladder
from settlewatch.forecast.ladder import LAST_PLACE, LOG_TAUS, RUNGS, STEP, Indices
from settlewatch.forecast.scatter import Scatter, Sizes, scatter_of
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import Window

# The prior on the time constant is log-normal: 90% of it lies between 15 and 550 days.
_USUAL_PLACE = (LOG_TAUS[0] - math.log(90)) / STEP
_PLACE_SPREAD = 1.1 / STEP
_PLACES = np.arange(len(LOG_TAUS), dtype=float)
_TRIALS = np.arange(-2.5, 3)
_RUNG_OF_LADDER = np.arange(RUNGS)[:, None] + np.arange(len(LOG_TAUS))
# Student's t with this many degrees of freedom allows for the scatter being misjudged.
_FREEDOM = 6
_IMMEDIATE_SHARE, _IMMEDIATE_SPREAD = 0.08, 0.15


class Posterior(NamedTuple):
    """One plate's trial curves: six for each shape, one after another.

    Attributes:
        evidence: For each shape, the log of its likelihood over all time constants.
        odds: A row for each shape: the probability of each of its trials.
        size_mm: The whole of the curve's consolidation settlement.
        left: The share of that still to come at the last reading.
        doubt: The misfit, as a multiple of what noise and wander would explain.
        level_mm: The settlement at the last reading, without its noise.
        lean: How much more than the curve is to come, as a log, judging by the recent wander.
    """

    window: Window
    sizes: Sizes
    evidence: Floats
    odds: Floats
    place: Floats
    size_mm: Floats
    size_error_mm: Floats
    left: Floats
    doubt: Floats
    level_mm: Floats
    level_error_mm: float
    lean: Floats
    lean_error: float


class _Step(NamedTuple):
    place: Floats
    error: Floats
    misfit_mm: Floats
    curve: Floats
    slope_mm: Floats


def weigh(window: Window) -> Posterior:
    """The posterior of one plate on its own."""
    scatter = scatter_of(window)
    mm = window.settlement_mm
    steps_mm = (mm[1:] - mm[:-1]) @ scatter.axes
    table = _tabulate(window, scatter)
    sizes = _judge_scatter(table, steps_mm, scatter)
    precision = scatter.precision(sizes.noise_mm, sizes.wander)
    centre, width = _locate(table, steps_mm, precision)

    tried = (centre[:, None] + width[:, None] * _TRIALS).ravel()
    shape = np.arange(len(table)).repeat(len(_TRIALS))
    place = _within(tried)
    values = ladder.between(table, shape, place)
    curve, left_first, left = values[:, :-2], values[:, -2], np.maximum(values[:, -1], 0)
    probes = np.array([steps_mm, scatter.with_last, scatter.with_future])
    weighted = probes * precision
    match, curve_last, curve_future = weighted @ curve.T
    known = weighted @ probes.T
    norm = (curve * curve) @ precision + 1e-200
    size_mm = np.maximum(match, 0) / norm
    misfit = _FREEDOM + np.maximum(known[0, 0] - size_mm * match, 0)
    freedom = _FREEDOM + len(steps_mm) - 1

    log_odds = -0.5 * (freedom * np.log(misfit) + _rate_cost(tried))
    log_odds += _history_log_odds(window, shape, size_mm, left_first, left)
    # A curve that was over before the first reading could be of any size.
    log_odds -= 30 * (left_first - left < 1e-4)
    log_odds = log_odds.reshape(len(table), -1)
    top = log_odds.max(axis=1)
    odds = np.exp(np.maximum(log_odds - top[:, None], -60))
    total = odds.sum(axis=1)

    noise_mm2, wander2 = sizes.noise_mm**2, sizes.wander**2
    return Posterior(
        window,
        sizes,
        top + np.log(total * width),
        odds / total[:, None],
        place,
        size_mm,
        1 / np.sqrt(norm),
        left,
        np.sqrt(misfit / (freedom - 2)),
        mm[-1] - noise_mm2 * (known[0, 1] - size_mm * curve_last),
        math.sqrt(max(noise_mm2 - noise_mm2**2 * known[1, 1], 0)),
        wander2 * (known[0, 2] - size_mm * curve_future),
        math.sqrt(max(wander2 * scatter.future - wander2**2 * known[2, 2], 0)),
    )


def _tabulate(window: Window, scatter: Scatter) -> Floats:
    """By shape and place: the curve's steps, then the share left at the first and last points."""
    age_days, spread_days = window.age_days, window.spread_days
    # The mean over a point's readings, which is not the curve at their mean age.
    left = ladder.decay(np.maximum(age_days - spread_days, 0))
    left = (left + ladder.decay(age_days + spread_days)) / 2
    rungs = np.hstack([(left[:, :-1] - left[:, 1:]) @ scatter.axes, left[:, :1], left[:, -1:]])
    weights, staged = shapes().weights, shapes().staged
    table = np.empty((len(weights), len(LOG_TAUS) * rungs.shape[1]))
    for rows, columns in (
        (slice(staged), rungs * window.carried[:, None]),
        (slice(staged, None), rungs),
    ):
        shifted = columns.take(_RUNG_OF_LADDER, axis=0).reshape(RUNGS, -1)
        np.matmul(weights[rows], shifted, out=table[rows])
    return table.reshape(len(weights), len(LOG_TAUS), -1)


def _judge_scatter(table: Floats, steps_mm: Floats, scatter: Scatter) -> Sizes:
    """Fit a sample of shapes as if the scatter were usual, and see what the best leave over."""
    table, precision = table[shapes().sample], scatter.precision(3, 0.02)
    step = _improve(table, steps_mm, precision, _scan(table, steps_mm, precision)[0])
    best = (step.misfit_mm**2 @ precision + _rate_cost(step.place)).argsort()[:4]
    return scatter.sizes(step.misfit_mm[best], step.curve[best[0]], step.slope_mm[best[0]])


def _locate(table: Floats, steps_mm: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """Each shape's best place and its error: from the scan if that resolves it, else refined."""
    place, spread = _scan(table, steps_mm, precision)
    step = _improve(table, steps_mm, precision, place)
    broad = spread > 0.6
    return np.where(broad, place, step.place), np.maximum(step.error, spread * broad)


def _scan(table: Floats, steps_mm: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """The mean and spread of each shape's place, over whole places."""
    flat, weights = table.reshape(-1, table.shape[2]), np.zeros((2, table.shape[2]))
    weights[:, :-2] = precision * steps_mm, precision
    match, norm = np.maximum(flat @ weights[0], 0), (flat * flat) @ weights[1] + 1e-200
    misfit = (steps_mm**2 @ precision - match * match / norm).reshape(len(table), -1)
    cost = misfit / max(misfit.min() / len(steps_mm), 0.5) + _rate_cost(_PLACES)
    odds = np.exp(-0.5 * np.minimum(cost - cost.min(axis=1)[:, None], 60))
    total, first, second = _PLACES ** np.arange(3)[:, None] @ odds.T
    mean = first / total
    return mean, np.sqrt(np.maximum(second / total - mean * mean, 0))


def _improve(table: Floats, steps_mm: Floats, precision: Floats, place: Floats) -> _Step:
    """One Gauss-Newton step in each shape's place."""
    values, slopes = ladder.between_with_slope(table, np.arange(len(table)), place)
    curve, slope = values[:, :-2], slopes[:, :-2]
    norm = (curve * curve) @ precision + 1e-200
    size_mm = (np.maximum(curve @ (precision * steps_mm), 0) / norm)[:, None]
    slope_mm = (slope - curve * ((curve * slope) @ precision / norm)[:, None]) * size_mm
    misfit_mm = steps_mm - size_mm * curve
    information = (slope_mm * slope_mm) @ precision + _PLACE_SPREAD**-2
    pull = (slope_mm * misfit_mm) @ precision + (_USUAL_PLACE - place) / _PLACE_SPREAD**2
    move = np.minimum(np.maximum(pull / information, -0.7), 0.7)
    misfit_mm -= move[:, None] * slope_mm
    return _Step(_within(place + move), 1 / np.sqrt(information), misfit_mm, curve, slope_mm)


def _within(place: Floats) -> Floats:
    return np.minimum(np.maximum(place, 0), LAST_PLACE)


def _rate_cost(place: Floats) -> Floats:
    return np.asarray(((place - _USUAL_PLACE) / _PLACE_SPREAD) ** 2)


def _history_log_odds(
    window: Window, shape: Indices, size_mm: Floats, left_first: Floats, left: Floats
) -> Floats:
    """How well each curve accounts for the settlement that came before the window.

    What it leaves unexplained should be a modest immediate settlement. A fifth of the weight is
    kept for any figure at all, since a plate may have been zeroed late.
    """
    mm = window.settlement_mm
    final_mm = np.maximum(mm[-1] + size_mm * left, 1)
    spread = _IMMEDIATE_SPREAD * (1 if window.lifts_known else 2)
    off = ((mm[0] - size_mm * (1 - left_first)) / final_mm - _IMMEDIATE_SHARE) / spread
    base = 1 + off * off / 4
    student = 0.375 / spread / (base * base * np.sqrt(base))
    density = np.where(shape < shapes().staged, 0.8 * student + 0.2, 0.5)
    return np.asarray(np.log(density / final_mm))
