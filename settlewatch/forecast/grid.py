"""One grid of decay rates, on which every curve is a sum of exponentials ("modes").

The rates are evenly spaced in their log, and so are the time constants that are tried. Slower or
faster ground is therefore a shift along the grid, a load history is one factor for each rate, and
many curves are evaluated by one matrix product.

A `tau_index` is a position in LOG_TAUS, and may be fractional. A higher one is faster ground.
"""

import math

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

Indices = NDArray[np.intp]
LOG_STEP = 0.3
# The time constants that are tried, from 2,200 days down to 4.
LOG_TAUS = math.log(2200) - LOG_STEP * np.arange(22)
LAST_TAU_INDEX = len(LOG_TAUS) - 1
# A shape has a mode at the rate 1 / tau, and this many slower and faster ones. The slowest carry
# creep for 8,000 time constants.
_SLOWER, _FASTER = 30, 17
MODES = _SLOWER + 1 + _FASTER
MODE_RATES = np.exp(LOG_STEP * (np.arange(MODES) - _SLOWER))
DECAY_PER_DAY = np.exp(LOG_STEP * (np.arange(MODES + LAST_TAU_INDEX) - _SLOWER) - LOG_TAUS[0])
_NEAR = np.arange(-1, 3)
_CUBIC = np.linalg.inv(np.vander(_NEAR, increasing=True))
_CUBIC_AND_SLOPE = np.hstack([_CUBIC, np.diag([1, 2, 3], 1) @ _CUBIC])
_QUINTIC = np.linalg.inv(np.vander(np.arange(6.0)))


def decay(age_days: Floats) -> Floats:
    """exp(-rate * age), with a row for each rate of the grid and a column for each age."""
    # Stopped short of underflow, which is many times slower.
    return np.asarray(np.exp(np.maximum(np.multiply.outer(-DECAY_PER_DAY, age_days), -60)))


def onto_grid(shares: Floats, rates: Floats) -> Floats:
    """The shares of MODES modes that add up to the same curve as the given exponentials.

    `rates` are multiples of 1 / tau. Each is spread over its six nearest modes, by Lagrange's
    interpolation in ln(rate).
    """
    position = np.clip(np.log(rates) / LOG_STEP + _SLOWER, 0, MODES - 1)
    first = np.clip(position.astype(np.intp) - 2, 0, MODES - 6)
    spread = shares[:, None] * (np.vander(position - first, 6) @ _QUINTIC)
    return np.bincount((first[:, None] + np.arange(6)).ravel(), spread.ravel(), MODES).astype(float)


def interpolate(table: Floats, shape: Indices, tau_index: Floats) -> Floats:
    """`table[shape, tau_index]` at fractional indices, by a cubic through the nearest four.

    SciPy's interpolators would first fit every row of the table, which takes longer than a fit.
    """
    powers, nearest = _nearest_four(table, shape, tau_index)
    return ((powers @ _CUBIC)[:, None] @ nearest)[:, 0]


def interpolate_with_slope(
    table: Floats, shape: Indices, tau_index: Floats
) -> tuple[Floats, Floats]:
    """`table[shape, tau_index]` at fractional indices, and its derivative by `tau_index`."""
    powers, nearest = _nearest_four(table, shape, tau_index)
    both = (powers @ _CUBIC_AND_SLOPE).reshape(-1, 2, 4) @ nearest
    return both[:, 0], both[:, 1]


def clip_index(tau_index: Floats) -> Floats:
    """The nearest indices that lie on the grid."""
    return np.minimum(np.maximum(tau_index, 0), LAST_TAU_INDEX)


def _nearest_four(table: Floats, shape: Indices, tau_index: Floats) -> tuple[Floats, Floats]:
    """The powers 0 to 3 of each index's offset from its node, and the table's rows around it."""
    node = np.minimum(np.maximum(tau_index.astype(np.intp), 1), LAST_TAU_INDEX - 2)
    rows = (shape * len(LOG_TAUS) + node)[:, None] + _NEAR
    powers = np.empty((4, len(tau_index)))
    powers[0], powers[1] = 1, tau_index - node
    powers[2] = powers[1] * powers[1]
    powers[3] = powers[2] * powers[1]
    return powers.T, table.reshape(-1, table.shape[2]).take(rows, axis=0)
