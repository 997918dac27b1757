"""The shapes that consolidation under constant load may take, each with its prior weight.

A shape R(x) is the share of settlement still to come at x = t / tau, where t counts from full load.
Each is scaled to match exp(-x) at 80% done, so that one prior on tau serves them all.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

Indices = NDArray[np.intp]
EXPONENTIAL = 0
_STEP = 0.01
_LOG_X = np.arange(-1200, 901) * _STEP
_TWO_LAYER_SHAPES = 88
_GOLDEN = (5**0.5 - 1) / 2


class Shapes(NamedTuple):
    """`table[j, i]` is shape i at the j-th step of ln x."""

    table: Floats
    log_prior: Floats


def _vertical(x: Floats) -> Floats:
    """Terzaghi's 1 - U, with x = pi² Tv / 4."""
    series = sum(8 / (np.pi * m) ** 2 * np.exp(-(m**2) * x) for m in (1, 3, 5, 7))
    return np.where(x < 0.1, 1 - 4 * np.sqrt(x / np.pi**3), series)


def _families(x: Floats) -> Iterator[tuple[float, Floats]]:
    yield 0.12, np.exp(-x)
    yield 0.03, 1 / (1 + x)
    for k in np.linspace(0.2, 0.96, 14) ** 2:
        yield 0.15 / 14, (1 + k * x) ** (-1 / k)
    for vertical in (0.03, 0.1, 0.3, 1.0):
        for age in (0.005, 0.03, 0.12):
            yield 0.25 / 12, _vertical(vertical * (x + age)) * np.exp((vertical - 1) * x)
    for i in range(_TWO_LAYER_SHAPES):
        slow_share = 0.1 + 0.87 * (i + 0.5) / _TWO_LAYER_SHAPES
        ratio = 1.6 * 10 ** (i * _GOLDEN % 1)
        yield (
            0.40 / _TWO_LAYER_SHAPES,
            slow_share * np.exp(-x) + (1 - slow_share) * np.exp(-ratio * x),
        )
    for lag in (0.05, 0.12, 0.25, 0.5):
        yield 0.05 / 4, np.exp(-x) - lag * np.exp(-x / lag)


@cache
def shapes() -> Shapes:
    """Every shape, tabulated."""
    log_x = np.arange(-4000, 3001) * _STEP / 2
    weights, columns = [], []
    for weight, left in _families(np.exp(log_x)):
        left = left / left[0]
        shift = np.interp(-0.2, -left, log_x) - np.log(np.log(5))
        weights.append(weight)
        columns.append(np.interp(_LOG_X + shift, log_x, left))
    # The floor keeps ratios of two vanishing tails finite.
    return Shapes(np.maximum(np.stack(columns, axis=1), 1e-30), np.log(weights))


def _place(log_x: Floats) -> Floats:
    return np.minimum(np.maximum((log_x - _LOG_X[0]) / _STEP, 0), len(_LOG_X) - 1.001)


def left_and_slope(shape: Indices, log_x: Floats) -> tuple[Floats, Floats]:
    """R and dR / d(ln x), for shapes and times that broadcast together."""
    table = shapes().table
    place = _place(log_x)
    row = place.astype(np.intp)
    cell = row * table.shape[1] + shape
    before = table.take(cell)
    change = table.take(cell + table.shape[1]) - before
    return before + change * (place - row), change / _STEP


def left(shape: Indices, log_x: Floats) -> Floats:
    """R, for shapes and times that broadcast together."""
    return left_and_slope(shape, log_x)[0]


def roughly_left(log_x: Floats) -> Floats:
    """R at the nearest step, for every shape along a new last axis."""
    return shapes().table[(_place(log_x) + 0.5).astype(np.intp)]
