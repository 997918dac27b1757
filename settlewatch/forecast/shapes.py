"""The shapes that settlement may take after a step of load, each with its prior weight.

A shape is the share of settlement still to come. Each is scaled to be 80% done when exp(-t / tau)
is, so that one prior on tau serves them all.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from settlewatch.days import Floats
from settlewatch.forecast import ladder

# The shares and the rates of a sum of exponentials.
Modes = tuple[Floats, Floats]
Family = tuple[str, float, list[Modes]]
_GOLDEN = (5**0.5 - 1) / 2


class Shapes(NamedTuple):
    """A row for each shape.

    Attributes:
        weights: The share of settlement on each rung.
        shifted: `shifted[shape, place]` is the same on the whole ladder, for that time constant.
        staged: This many come first and respond to every lift. The rest start at full load, for
            ground that is not linear and for lifts that are wrongly recorded.
        sample: Fewer shapes that still span every family, for a first look.
    """

    weights: Floats
    shifted: Floats
    log_prior: Floats
    family: tuple[str, ...]
    staged: int
    sample: ladder.Indices


def _drained(vertical: float) -> Modes:
    """Terzaghi's series times Hansbo's exponential. `vertical` is its part of the slowest rate."""
    odd = np.arange(1.0, 400, 2)
    return 8 / (np.pi * odd) ** 2, 1 - vertical + vertical * odd**2


def _slowing(k: float) -> Modes:
    """(1 + k t)^(-1/k), a gamma distribution of rates: exp(-t) at k = 0, the hyperbola at 1."""
    rates = np.exp(np.arange(-14, 4, 0.05))
    log_share = (np.log(rates) - rates) / k
    return np.exp(log_share - log_share.max()), rates


def _stiffening(slowing: float, vertical: float) -> Modes:
    """Clay whose rate of decay falls with what is left to come, to 1 / `slowing` of its first.

    That is the logistic equation, whose solution is a geometric series of exponentials.
    """
    orders, (shares, rates) = np.arange(80.0), _drained(vertical)
    series = (1 - 1 / slowing) ** orders
    return np.outer(series, shares).ravel(), np.add.outer(orders, rates).ravel()


def _stiffenings(count: int, most_vertical: float) -> Iterator[Modes]:
    """From 1.15 to 6 times slower at the end."""
    for i, slowing in enumerate(np.geomspace(1.15, 6, count)):
        yield _stiffening(slowing, most_vertical * (i * _GOLDEN % 1) ** 3)


def _two_layers(count: int, most_vertical: float) -> Iterator[Modes]:
    """The slower layer has 15 to 80% of the settlement, and is 2 to 12 times slower."""
    for i in range(count):
        slow = 0.15 + 0.65 * (i + 0.5) / count
        ratio = 2 * 6 ** (i * _GOLDEN % 1)
        shares, rates = _drained(most_vertical * (i * 2**0.5 % 1) ** 3)
        yield np.append(slow * shares, (1 - slow) * shares), np.append(rates, ratio * rates)


def _creeping(per_cycle: float) -> Modes:
    """An exponential, then this share of it for each tenfold of time, over two tenfolds."""
    rates = np.exp(-np.arange(0.5, 5.5, 0.25))
    shares = np.full(len(rates), per_cycle * 0.25 / math.log(10))
    return np.append(1, shares), np.append(1, rates)


def _slow_start(lag: float) -> Modes:
    return np.array([1, -lag]), np.array([1, 1 / lag])


def _staged_families() -> Iterator[Family]:
    yield "exponential", 0.06, [_drained(0)]
    yield "drains", 0.16, [_drained(v) for v in np.geomspace(0.001, 0.3, 7)]
    yield "no_drains", 0.10, [_drained(1)]
    yield "two_layers", 0.22, list(_two_layers(38, 0.15))
    yield "stiffening", 0.12, list(_stiffenings(14, 0.1))
    yield "slowing", 0.01, [_slowing(k) for k in (0.15, 0.35, 0.6)]
    yield "hyperbola", 0.01, [_slowing(1)]
    yield "creep", 0.01, [_creeping(share) for share in (0.03, 0.06, 0.12, 0.25)]


def _fresh_families() -> Iterator[Family]:
    yield "exponential", 0.03, [_drained(0)]
    yield "drains", 0.02, [_drained(v) for v in (0.01, 0.05, 0.2)]
    yield "no_drains", 0.01, [_drained(1)]
    yield "two_layers", 0.05, list(_two_layers(10, 0))
    yield "stiffening", 0.09, list(_stiffenings(12, 0.03))
    yield "slowing", 0.04, [_slowing(k) for k in (0.15, 0.3, 0.45, 0.6, 0.8)]
    yield "hyperbola", 0.05, [_slowing(1)]
    yield "slow_start", 0.02, [_slow_start(lag) for lag in (0.08, 0.2, 0.45)]


def _scaled(shares: Floats, rates: Floats) -> Floats:
    shares = shares / shares.sum()
    times = np.geomspace(0.05, 50, 60)
    left = np.exp(np.maximum(-times[:, None] * rates, -60)) @ shares
    return ladder.on_rungs(shares, rates * np.interp(-0.2, -left, times) / math.log(5))


@cache
def shapes() -> Shapes:
    """Every shape, tabulated."""
    staged = list(_staged_families())
    rows = [
        (name, weight / len(members), _scaled(*modes))
        for name, weight, members in (*staged, *_fresh_families())
        for modes in members
    ]
    family, prior, on_rungs = zip(*rows, strict=True)
    weights = np.array(on_rungs)
    padded = np.pad(weights, ((0, 0), (ladder.LAST_PLACE, ladder.LAST_PLACE)))
    shifted = sliding_window_view(padded, len(ladder.DECAY_PER_DAY), axis=1)[:, ::-1].copy()
    sample = np.flatnonzero([i % 3 == 0 or weight >= 0.02 for i, weight in enumerate(prior)])
    staged_count = sum(len(members) for _, _, members in staged)
    return Shapes(weights, shifted, np.log(prior), family, staged_count, sample)
