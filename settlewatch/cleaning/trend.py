"""Test every reading against the smooth curve through all the others.

A record is a curve whose rate wanders a little, plus survey noise. At each reading three things can
break that: a spike in that reading alone, a step just before it, or a bend in the curve. Each has a
variance, and a fault is allowed for by making its variance vast. The changes of rate then have a
banded covariance, so one factorisation gives the least-squares size and standard deviation of
every possible further fault.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbsv

from settlewatch.cleaning.noise import gaps_days
from settlewatch.days import Floats

SPIKE, STEP, BEND = range(3)
FREE = 1e9
_LEAST_WEIGHT = 1e-8


class Trials(NamedTuple):
    """A row for each of SPIKE, STEP and BEND, and a column for each reading.

    Attributes:
        pull: Size times weight. For a fault that is allowed for, size divided by FREE.
        weight: One over the variance of the size.
    """

    pull: Floats
    weight: Floats


def try_faults(days: Floats, settlement_mm: Floats, variances: Floats) -> Trials:
    """`variances` is shaped as the result, in mm² and for bends (mm/d)²."""
    count = len(days)
    per_day = np.zeros(count + 1)
    per_day[1:-1] = 1 / gaps_days(days)
    before, after = per_day[:-1], per_day[1:]
    both = before + after
    rates = (settlement_mm[1:] - settlement_mm[:-1]) * per_day[1:-1]
    solved, (k0, k1, k2) = _solve(_covariance(before, after, variances), rates[1:] - rates[:-1])
    pull, weight = np.empty((2, 3, count))
    pull[STEP] = before * (solved[:-2] - solved[1:-1])
    pull[SPIKE] = pull[STEP] - after * (solved[1:-1] - solved[2:])
    pull[BEND] = solved[1:-1]
    weight[SPIKE] = (
        before * (before * k0[:-2] - 2 * both * k1[:-2] + 2 * after * k2[:-2])
        + both * (both * k0[1:-1] - 2 * after * k1[1:-1])
        + after * after * k0[2:]
    )
    weight[STEP] = before * before * (k0[:-2] + k0[1:-1] - 2 * k1[:-2])
    weight[BEND] = k0[1:-1]
    return Trials(pull, np.maximum(weight, _LEAST_WEIGHT))


def _covariance(before: Floats, after: Floats, variances: Floats) -> Floats:
    """Of the change of rate at each inner reading: the diagonal and the two below it."""
    spike, step, bend = variances
    a, c = before[1:-1], after[1:-1]
    b = a + c
    bands = np.zeros((3, len(a)))
    bands[0] = (
        a * a * (spike[:-2] + step[1:-1])
        + b * b * spike[1:-1]
        + c * c * (spike[2:] + step[2:])
        + bend[1:-1]
    )
    bands[1, :-1] = -c[:-1] * (b[:-1] * spike[1:-2] + b[1:] * spike[2:-1] + c[:-1] * step[2:-1])
    bands[2, :-2] = c[:-2] * a[2:] * spike[2:-2]
    return bands


def _solve(bands: Floats, changes: Floats) -> tuple[Floats, Floats]:
    """The solution, and the same three bands of the inverse, with two zeros at each end."""
    factor, solution, _ = dpbsv(bands, changes, lower=1)
    solved, inverse = np.zeros(len(changes) + 4), np.zeros((3, len(changes) + 4))
    solved[2:-2] = solution
    factor[1:] /= -factor[0]
    factor[0] **= -2
    # Takahashi's recurrence, from the last row up.
    found: list[float] = []
    k0 = k1 = k0_next = 0.0
    for own, l1, l2 in zip(*factor[:, ::-1].tolist(), strict=True):
        k2, k1 = l1 * k1 + l2 * k0_next, l1 * k0 + l2 * k1
        k0_next, k0 = k0, own + l1 * k1 + l2 * k2
        found += k2, k1, k0
    inverse[:, 2:-2] = np.array(found)[::-1].reshape(-1, 3).T
    return solved, inverse
