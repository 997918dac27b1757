"""The shapes that settlement may take after a step of load, each with its prior probability.

A shape R(t / tau) is the share of primary settlement still to come. Each is scaled to be 80% done
when exp(-t / tau) is, so that one prior on tau serves them all.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import ndtri

from settlewatch.days import Floats
from settlewatch.forecast import constants, grid

# The shares and the rates of a sum of exponentials.
Modes = tuple[Floats, Floats]
# Multiples of an irrational number, modulo 1, spread a family's second parameter evenly.
_GOLDEN = (5**0.5 - 1) / 2


class Shapes(NamedTuple):
    """The candidate shapes, a row for each.

    Attributes:
        shares: The share of settlement in each of the shape's modes.
        shares_by_tau: By shape and tau index, the same shares placed on the whole grid of rates.
        weight: The prior probability among the shapes that creep, or among those that do not.
        staged_count: This many shapes come first, and are summed over every lift. The rest start
            at full load, for ground that is not linear and for lifts that are wrongly recorded.
        creeps: Whether creep is added to the shape.
        creep_score: How much, in standard deviations from the median of its prior.
        coarse: The rows of fewer shapes that still span every family, for a first fit.
    """

    shares: Floats
    shares_by_tau: Floats
    weight: Floats
    family: tuple[str, ...]
    staged_count: int
    creeps: NDArray[np.bool_]
    creep_score: Floats
    coarse: grid.Indices


def _drained(vertical: float) -> Modes:
    """Terzaghi's series times Hansbo's exponential. `vertical` is its part of the slowest rate."""
    odd = np.arange(1.0, 400, 2)
    return 8 / (np.pi * odd) ** 2, 1 - vertical + vertical * odd**2


def _slowing(k: float) -> Modes:
    """(1 + k t)^(-1/k), a gamma distribution of rates: exp(-t) at k = 0, the hyperbola at 1."""
    rates = np.exp(np.arange(-14, 4, 0.05))
    log_share = (np.log(rates) - rates) / k
    return np.exp(log_share - log_share.max()), rates


def _stiffening(count: int, most_vertical: float) -> Iterator[Modes]:
    """Clays whose rate of decay falls in step with the settlement still to come.

    That is the logistic equation, whose solution is a geometric series of exponentials.
    """
    orders = np.arange(80.0)
    for i, ratio in enumerate(np.geomspace(*constants.STIFFENING_RATIO, count)):
        shares, rates = _drained(most_vertical * (i * _GOLDEN % 1) ** 3)
        series = (1 - 1 / ratio) ** orders
        yield np.outer(series, shares).ravel(), np.add.outer(orders, rates).ravel()


def _two_layers(count: int, most_vertical: float) -> Iterator[Modes]:
    """Pairs of layers that consolidate independently, one slower than the other."""
    least_ratio, most_ratio = constants.SLOW_LAYER_RATIO
    for i in range(count):
        slow = np.interp((i + 0.5) / count, (0, 1), constants.SLOW_LAYER_SHARE)
        ratio = least_ratio * (most_ratio / least_ratio) ** (i * _GOLDEN % 1)
        shares, rates = _drained(most_vertical * (i * 2**0.5 % 1) ** 3)
        yield np.append(slow * shares, (1 - slow) * shares), np.append(rates, ratio * rates)


def _slow_start(lag: float) -> Modes:
    """An exponential that starts from rest, with a lag of this share of its time constant."""
    return np.array([1, -lag]), np.array([1, 1 / lag])


def _families(*, staged: bool, creeps: bool) -> dict[str, list[Modes]]:
    """The shapes of each family. Those that creep are repeated, each time with another creep."""
    if creeps and staged:
        return {
            "exponential": [_drained(0)] * 6,
            "drains": [_drained(vertical) for vertical in np.geomspace(0.003, 0.5, 8)],
            "no_drains": [_drained(1)] * 8,
            "two_layers": list(_two_layers(8, most_vertical=0.15)),
            "stiffening": list(_stiffening(8, most_vertical=0.1)),
        }
    if creeps:
        return {"exponential": [_drained(0)] * 5, "stiffening": list(_stiffening(3, 0.03))}
    if staged:
        return {
            "exponential": [_drained(0)],
            "drains": [_drained(vertical) for vertical in np.geomspace(0.002, 0.5, 6)],
            "no_drains": [_drained(1)],
            "two_layers": list(_two_layers(28, most_vertical=0.15)),
            "stiffening": list(_stiffening(12, most_vertical=0.1)),
            "slowing": [_slowing(k) for k in (0.25, 0.55)],
            "hyperbola": [_slowing(1)],
        }
    return {
        "exponential": [_drained(0)],
        "drains": [_drained(vertical) for vertical in (0.01, 0.05, 0.2)],
        "no_drains": [_drained(1)],
        "two_layers": list(_two_layers(6, most_vertical=0)),
        "stiffening": list(_stiffening(9, most_vertical=0.03)),
        "slowing": [_slowing(k) for k in (0.25, 0.5, 0.8)],
        "hyperbola": [_slowing(1)],
        "slow_start": [_slow_start(lag) for lag in (0.15, 0.4)],
    }


def _scaled(shares: Floats, rates: Floats) -> Floats:
    """A shape's shares on the grid, with time scaled so that 20% remains at t = tau ln 5."""
    shares = shares / shares.sum()
    times = np.geomspace(0.05, 50, 60)
    decay = grid.decay(times * math.exp(grid.LOG_TAUS[0]))[: grid.MODES]
    remaining = grid.onto_grid(shares, rates) @ decay
    return grid.onto_grid(shares, rates * np.interp(-0.2, -remaining, times) / math.log(5))


@cache
def shapes() -> Shapes:
    """Every shape, tabulated once."""
    rows = []
    for staged, creeps in product((True, False), (False, True)):
        for name, members in _families(staged=staged, creeps=creeps).items():
            weight = constants.SHAPE_WEIGHTS[name][0 if staged else 1] / len(members)
            # Even quantiles of creep, in an order unrelated to the family's own parameter.
            ranks = (np.arange(len(members)) * 2**0.5 % 1).argsort().argsort()
            scores = ndtri((ranks + 0.5) / len(members))
            for i, modes in enumerate(members):
                rows.append((name, staged, creeps, scores[i], weight, i % 6 == 0, _scaled(*modes)))
    family, is_staged, creeping, score, prior, coarse, shares = map(
        np.array, zip(*rows, strict=True)
    )
    padded = np.pad(shares, ((0, 0), (grid.LAST_TAU_INDEX, grid.LAST_TAU_INDEX)))
    return Shapes(
        shares=shares,
        shares_by_tau=sliding_window_view(padded, len(grid.DECAY_PER_DAY), axis=1)[:, ::-1].copy(),
        weight=prior / np.where(creeping, prior[creeping].sum(), prior[~creeping].sum()),
        family=tuple(family.tolist()),
        staged_count=int(is_staged.sum()),
        creeps=creeping,
        creep_score=score,
        coarse=np.flatnonzero(coarse),
    )
