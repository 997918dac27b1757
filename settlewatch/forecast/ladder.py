"""One ladder of decay rates, on which every curve is a sum of exponentials.

Its rungs are evenly spaced in ln(rate). So slower or faster ground is a shift along the ladder,
a load history is one factor for each rung, and many curves are evaluated by one matrix product.
"""

import math

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

Indices = NDArray[np.intp]
STEP = 0.3
# The time constants that are tried, from 4,000 days down to 3. A `place` is an index into these.
LOG_TAUS = math.log(4000) - STEP * np.arange(25)
LAST_PLACE = len(LOG_TAUS) - 1
_SLOWER, _FASTER = 22, 17
RUNGS = _SLOWER + 1 + _FASTER
DECAY_PER_DAY = np.exp(STEP * (np.arange(RUNGS + LAST_PLACE) - _SLOWER) - LOG_TAUS[0])
_NEAR = np.arange(-1, 3)
_CUBIC = np.linalg.inv(np.vander(_NEAR, increasing=True))
_CUBIC_AND_SLOPE = np.hstack([_CUBIC, np.diag([1, 2, 3], 1) @ _CUBIC])
_QUINTIC = np.linalg.inv(np.vander(np.arange(6.0)))


def decay(age_days: Floats) -> Floats:
    """exp(-rate * age), with a row for each rung."""
    # Stopped short of underflow, which is many times slower.
    return np.asarray(np.exp(np.maximum(np.multiply.outer(-DECAY_PER_DAY, age_days), -60)))


def on_rungs(shares: Floats, rates: Floats) -> Floats:
    """Spread exponentials over their six nearest rungs. Rates are multiples of 1 / tau."""
    place = np.clip(np.log(rates) / STEP + _SLOWER, 0, RUNGS - 1)
    first = np.clip(place.astype(np.intp) - 2, 0, RUNGS - 6)
    spread = shares[:, None] * (np.vander(place - first, 6) @ _QUINTIC)
    return np.bincount((first[:, None] + np.arange(6)).ravel(), spread.ravel(), RUNGS).astype(float)


def between(table: Floats, shape: Indices, place: Floats) -> Floats:
    """`table[shape, place]` at fractional places, by cubic interpolation."""
    powers, near = _surroundings(table, shape, place)
    return ((powers @ _CUBIC)[:, None] @ near)[:, 0]


def between_with_slope(table: Floats, shape: Indices, place: Floats) -> tuple[Floats, Floats]:
    """The same, and its change from one place to the next."""
    powers, near = _surroundings(table, shape, place)
    both = (powers @ _CUBIC_AND_SLOPE).reshape(-1, 2, 4) @ near
    return both[:, 0], both[:, 1]


def _surroundings(table: Floats, shape: Indices, place: Floats) -> tuple[Floats, Floats]:
    node = np.minimum(np.maximum(place.astype(np.intp), 1), LAST_PLACE - 2)
    rows = (shape * len(LOG_TAUS) + node)[:, None] + _NEAR
    powers = np.ones((4, len(place)))
    powers[1] = place - node
    powers[2] = powers[1] * powers[1]
    powers[3] = powers[2] * powers[1]
    return powers.T, table.reshape(-1, table.shape[2]).take(rows, axis=0)
