"""How readings depart from a curve: the survey's noise, and the ground's own wander.

Noise is partly fresh at each reading and partly carried over from the last. Wander is a relative
error in the rate of settlement, which lasts longer as the load gets older. Both act on the steps
between points. One change of axes makes the steps independent whatever the size of either.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsygv

from settlewatch.days import Floats
from settlewatch.forecast.ladder import LOG_TAUS
from settlewatch.forecast.window import Window

NOISE_MEMORY_DAYS = 15.0
_FRESH_SHARE = 0.35
_WANDER_MEMORY = 0.5  # in ln(age)
_ROUGHNESS = 0.05  # wander with no memory, which keeps one jolt from being projected forward
_REGULAR_WANDER = 0.015
_AHEAD = np.geomspace(1, 3, 5)[1:]
_RATES_PER_DAY = np.exp(-LOG_TAUS)[:, None]

# The sizes that are tried. Surveys are good to about 3 mm; ground is either regular or not.
WANDERS = 0.002 * 2.0 ** np.arange(10)
_NOISE_MM, _WANDER = (grid.ravel() for grid in np.meshgrid(0.2 * 1.5 ** np.arange(16), WANDERS))
_LOG_PRIOR = -3 * np.log1p(np.log(_NOISE_MM / 3) ** 2 / 2) + np.log(
    np.exp(-0.5 * (np.log(_WANDER / 0.004) / 1.5) ** 2) + 0.15
)
_LOG_SIZES = np.log([_NOISE_MM, _WANDER])


class Sizes(NamedTuple):
    """Standard deviations of noise and of wander, and the probability of each of WANDERS."""

    noise_mm: float
    wander: float
    wander_odds: Floats

    @property
    def irregular(self) -> float:
        """From 0 for a plate that keeps to some curve, to 1 for one that keeps to none."""
        return min(max((self.wander - _REGULAR_WANDER) / _REGULAR_WANDER, 0.0), 1.0)


class Scatter(NamedTuple):
    """On these axes the variance of the steps is noise² + wander² * `wander_mm2`.

    Attributes:
        axes: Steps between points, times this, are on the independent axes.
        with_last: Covariance of each axis with the noise of the last reading, for unit noise.
        with_future: The same with the relative error of what is to come, for unit wander.
        future: The variance of that error, for unit wander.
    """

    axes: Floats
    wander_mm2: Floats
    with_last: Floats
    with_future: Floats
    future: float

    def precision(self, noise_mm: float, wander: float) -> Floats:
        return 1 / (noise_mm**2 + wander**2 * self.wander_mm2)

    def sizes(self, misfits_mm: Floats, curve: Floats, slope_mm: Floats) -> Sizes:
        """Weigh noise and wander by the misfits of a few good curves, a row for each.

        `curve` and `slope_mm` are the two directions that fitting has already used up.
        """
        precision = 1 / (_NOISE_MM**2 + _WANDER**2 * self.wander_mm2[:, None])
        cc, cs, ss = np.array([curve * curve, curve * slope_mm, slope_mm * slope_mm]) @ precision
        cc += 1e-200
        spent = np.log(cc * (np.maximum(ss - cs * cs / cc, 0) + 0.1))
        cost = (misfits_mm**2 @ precision).min(axis=0) + spent - np.log(precision).sum(axis=0)
        odds = normalised(_LOG_PRIOR - cost / 2)
        noise_mm, wander = np.exp(_LOG_SIZES @ odds).tolist()
        return Sizes(noise_mm, wander, odds.reshape(len(WANDERS), -1).sum(axis=1))


def normalised(log_odds: Floats) -> Floats:
    """Probabilities along the last axis."""
    odds = np.exp(np.maximum(log_odds - log_odds.max(axis=-1, keepdims=True), -200))
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def scatter_of(window: Window) -> Scatter:
    """The covariances of a plate's steps."""
    age_days, steps = window.age_days, len(window.age_days) - 1
    carried = 1 - _FRESH_SHARE
    noise = carried * np.exp(np.abs(age_days[:, None] - age_days) / -NOISE_MEMORY_DAYS)
    noise.flat[:: steps + 2] = _FRESH_SHARE / window.counts + carried / (
        1 + window.spread_days * (2 / math.sqrt(3) / NOISE_MEMORY_DAYS)
    )
    noise = noise[1:] - noise[:-1]
    ages = np.concatenate([age_days, age_days[-1] * _AHEAD])
    steps_mm = _smooth_steps_mm(window, ages)
    clock = np.log(ages + 0.15 * age_days[-1])
    middle = clock[1:] + clock[:-1]
    wander = np.exp(np.abs(middle[:, None] - middle) / (-2 * _WANDER_MEMORY))
    wander.flat[:: len(wander) + 1] += _ROUGHNESS / (clock[1:] - clock[:-1] + 1e-9)
    wander *= steps_mm * steps_mm[:, None]
    wander_mm2, axes, _ = dsygv(wander[:steps, :steps], noise[:, 1:] - noise[:, :-1])
    ahead_mm = float(steps_mm[steps:].sum())
    future = wander[steps:].sum(axis=0) / ahead_mm
    return Scatter(
        axes,
        np.maximum(wander_mm2, 0),
        noise[:, -1] @ axes,
        future[:steps] @ axes,
        float(future[steps:].sum()) / ahead_mm,
    )


def _smooth_steps_mm(window: Window, ages: Floats) -> Floats:
    """The steps of a rough fit, (1 + t / 3 tau)^-3, which wander is measured against."""
    mm, steps = window.settlement_mm, len(window.age_days) - 1
    root = 1 / (1 + _RATES_PER_DAY * (ages / 3))
    left = root * root * root
    drops = left[:, :-1] - left[:, 1:]
    weighted = drops[:, :steps] / (ages[1 : steps + 1] - ages[:steps])
    size, match = (weighted * drops[:, :steps]).sum(axis=1), weighted @ (mm[1:] - mm[:-1])
    best = (match * match / size).argmax()
    return np.asarray(drops[best] * abs(match[best] / size[best]) + 1e-9)
