"""The shapes that settlement may take after a step of load, each with its prior probability.

A shape is primary consolidation from one of the families, with creep or without. Each is timed so
that its primary part is 80% done when exp(-t / tau) is, so that one prior on tau serves them all.
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid
from settlewatch.forecast.families import Layer, layers_of, log_between
from settlewatch.forecast.isotaches import with_creep

# Multiples of an irrational number, modulo 1, put the members in an order unrelated to any other
# number's. The first parameter keeps the members' own order, and the last is creep.
_ORDERS = np.array([0, (5**0.5 - 1) / 2, 3**0.5, 7**0.5, 2**0.5])
_TIMES = np.geomspace(0.05, 50, 60)
_DECAY = np.exp(-np.outer(_TIMES, grid.MODE_RATES))
# lg(1 + t / onset) as modes: creep that does not hold consolidation back.
_FREE_CREEP = grid.LOG_STEP / math.log(10) * np.exp(-c.CREEP_ONSET_TAUS * grid.MODE_RATES)
# The families that have it: a layer that creeps apart from the one that drains, and the hyperbola,
# which has no slowest rate to couple it to.
_UNCOUPLED = "creeping_layer", "hyperbola"


class Shapes(NamedTuple):
    """The candidate shapes, a row for each.

    Attributes:
        primary: The share of the primary settlement in each of the shape's modes.
        total: The same, with its creep added.
        whole: The sum of that over the modes.
        creep_share: The creep for each tenfold of time, as a share of the primary settlement.
        creeps: Whether it has any.
        primary_by_tau: By shape and tau index, `primary` placed on the whole grid of rates.
        creep_by_tau: Likewise, a unit of creep for each tenfold of time. For a shape without
            creep, it is the form that creep would take.
        weight: The prior's weight, among the shapes that creep or among those that do not.
        staged_count: This many shapes come first, and are summed over every lift. The rest start
            at full load, for ground that is not linear and for lifts that are wrongly recorded.
        coarse: The rows of fewer shapes that still span every family, for a first fit.
    """

    primary: Floats
    total: Floats
    whole: Floats
    creep_share: Floats
    creeps: NDArray[np.bool_]
    primary_by_tau: Floats
    creep_by_tau: Floats
    weight: Floats
    family: tuple[str, ...]
    staged_count: int
    coarse: grid.Indices


@cache
def shapes() -> Shapes:
    """Every shape, tabulated once."""
    rows = []
    for column, (staged, creeps) in enumerate(product((True, False), (False, True))):
        for name, columns in c.FAMILIES.items():
            weight, count = columns[column]
            ranks = (np.outer(np.arange(count), _ORDERS) % 1).argsort(0, kind="stable").argsort(0)
            for i, quantiles in enumerate((ranks + 0.5) / max(count, 1)):
                share = creeps * log_between(c.CREEP_SHARES, quantiles[-1])
                layers = layers_of(name, quantiles[:-1], creeps=creeps)
                modes = _modes(layers, coupled_creep=0 if name in _UNCOUPLED else share)
                rows.append((name, staged, share, weight / count, i % 6 == 0, *modes))
    family, is_staged, creep_share, weights, coarse, primary, creep = map(
        np.array, zip(*rows, strict=True)
    )
    total = primary + creep_share[:, None] * creep
    return Shapes(
        primary=primary,
        total=total,
        whole=total.sum(axis=1),
        creep_share=creep_share,
        creeps=creep_share > 0,
        primary_by_tau=_by_tau(primary),
        creep_by_tau=_by_tau(creep),
        weight=weights,
        family=tuple(family.tolist()),
        staged_count=int(is_staged.sum()),
        coarse=np.flatnonzero(coarse),
    )


def _modes(layers: list[Layer], coupled_creep: float) -> tuple[Floats, Floats]:
    """A shape's primary modes, of which 20% remains at t = tau ln 5, and those of unit creep."""
    both = np.zeros((2, grid.MODES))
    for (shares, rates), share, speed in layers:
        primary, creep = grid.onto_grid(shares / shares.sum(), rates), np.zeros(grid.MODES)
        if coupled_creep:
            primary, creep = with_creep(primary, coupled_creep / math.log(10))
        both += [share * grid.onto_grid(x, speed * grid.MODE_RATES) for x in (primary, creep)]
    speed = float(np.interp(-0.2, -_DECAY @ both[0], _TIMES)) / math.log(5)
    primary, creep = (grid.onto_grid(x, speed * grid.MODE_RATES) for x in both)
    return primary, creep / coupled_creep if coupled_creep else _FREE_CREEP


def _by_tau(shares: Floats) -> Floats:
    padded = np.pad(shares, ((0, 0), (grid.LAST_TAU_INDEX, grid.LAST_TAU_INDEX)))
    return sliding_window_view(padded, len(grid.DECAY_PER_DAY), axis=1)[:, ::-1].copy()
