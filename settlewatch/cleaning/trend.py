"""Test every reading against the smooth curve through all the others.

A record is a curve whose rate wanders a little, plus survey noise. At each reading three things can
break that: a spike in that reading alone, a step just before it, or a bend in the curve. Each has a
variance, and a fault is allowed for by making its variance vast. The changes of rate then have a
banded covariance, so one factorisation gives the least-squares size and standard deviation of
every possible further fault. A zone's plates are laid end to end, and share that factorisation.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.linalg.lapack import dpbsv, dtbtrs

from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.days import Floats

SPIKE, STEP, BEND = range(3)
FREE = 1e9
_LEAST_WEIGHT = 1e-8


class Curves(NamedTuple):
    """Each array has a row for each plate and a column for each reading.

    Attributes:
        per_day: One over the time since the reading before; zero where there is none.
        inner: One where there is a reading on each side, else zero.
        changes: The record's change of rate at each reading. After it, those of any curves that
            the record may hold a standard normal multiple of.
    """

    per_day: Floats
    inner: Floats
    changes: Floats

    @classmethod
    def of(cls, panel: Panel, curves_mm: Floats) -> Self:
        per_day, changes = np.zeros(panel.days.shape), np.zeros(curves_mm.shape)
        per_day[:, 1:] = (panel.remaining[:, 1:] >= 0) / panel.gaps_days
        inner = ((per_day > 0) & (panel.remaining > 0)).astype(float)
        rates = (curves_mm[..., 1:] - curves_mm[..., :-1]) * per_day[:, 1:]
        changes[..., 1:-1] = rates[..., 1:] - rates[..., :-1]
        return cls(per_day, inner, changes * inner)

    def only(self, plates: Indices) -> "Curves":
        return Curves(self.per_day[plates], self.inner[plates], self.changes[:, plates])


class Trials(NamedTuple):
    """By kind of fault (SPIKE, STEP, BEND), plate and reading.

    Attributes:
        pull: Size times weight. For a fault that is allowed for, size divided by FREE.
        weight: One over the variance of the size.
        cost: For each plate, minus twice the log of its record's likelihood.
    """

    pull: Floats
    weight: Floats
    cost: Floats


def try_faults(curves: Curves, variances: Floats) -> Trials:
    """`variances` is shaped as the result, in mm² and for bends (mm/d)²."""
    before, inner = curves.per_day.ravel(), curves.inner.ravel()
    changes = curves.changes.reshape(len(curves.changes), -1)
    bands = _covariance(before, inner, variances.reshape(3, -1))
    factor, solution, _ = dpbsv(bands, changes.T, lower=1, overwrite_ab=1)
    solved = solution.T
    pulls = np.zeros((len(solved), 3, len(before)))
    pulls[:, BEND] = solved
    pulls[:, STEP, 1:] = before[1:] * (solved[:, :-1] - solved[:, 1:])
    pulls[:, SPIKE] = pulls[:, STEP]
    pulls[:, SPIKE, :-1] -= pulls[:, STEP, 1:]
    pulls = pulls.reshape(len(solved), *variances.shape)
    weight = _weights(before, inner, factor).reshape(variances.shape)
    products = curves.changes.transpose(1, 0, 2) @ pulls[:, BEND].transpose(1, 2, 0)
    cost = products[:, 0, 0] + 2 * np.log(factor[0]).reshape(curves.inner.shape).sum(axis=1)
    trials = Trials(pulls[0], weight, cost)
    if len(pulls) > 1:
        trials = _with_leeway(trials, pulls[1:], products)
    return trials._replace(weight=np.maximum(trials.weight, _LEAST_WEIGHT))


def _with_leeway(trials: Trials, pulls: Floats, products: Floats) -> Trials:
    """Woodbury's identity: what the further curves can explain is no evidence of a fault."""
    information = products[:, 1:, 1:] + np.eye(len(pulls))
    root = np.linalg.inv(np.linalg.cholesky(information))
    match = root @ products[:, 1:, :1]
    shares = root @ pulls.transpose(1, 2, 0, 3)
    return Trials(
        trials.pull - (match.transpose(0, 2, 1) @ shares)[:, :, 0],
        trials.weight - np.einsum("kpcn,kpcn->kpn", shares, shares),
        trials.cost - (match[..., 0] ** 2 + 2 * np.log(root.diagonal(0, 1, 2))).sum(axis=1),
    )


def _covariance(before: Floats, inner: Floats, variances: Floats) -> Floats:
    """Of the change of rate at each reading: the diagonal and the two below it."""
    spike, step, bend = variances
    a, c = (before * inner)[1:-1], before[2:] * inner[1:-1]
    b = a + c
    bands = np.zeros((3, len(before)), order="F")
    bands[0] = np.where(inner, bend, 1)
    ahead = c * (spike[2:] + step[2:])
    bands[0, 1:-1] += a * a * (spike[:-2] + step[1:-1]) + b * b * spike[1:-1] + c * ahead
    bands[1, 1:-2] = -a[1:] * (b[:-1] * spike[1:-2] + c[:-1] * step[2:-1])
    bands[1, 1:-2] -= c[:-1] * b[1:] * spike[2:-1]
    bands[2, 1:-3] = c[:-2] * a[2:] * spike[2:-2]
    return bands


def _weights(before: Floats, inner: Floats, factor: Floats) -> Floats:
    k0, k1, k2 = _inverse_bands(factor, inner)
    weight = np.zeros((3, len(before)))
    weight[BEND] = k0
    weight[STEP, 1:] = before[1:] ** 2 * (k0[:-1] + k0[1:] - 2 * k1[:-1])
    # A spike is a step there, less a step at the next reading.
    weight[SPIKE] = weight[STEP]
    weight[SPIKE, :-1] += weight[STEP, 1:]
    weight[SPIKE, 1:-1] += 2 * before[1:-1] * before[2:] * (k0[1:-1] + k2[:-2] - k1[:-2] - k1[1:-1])
    return weight


def _inverse_bands(factor: Floats, inner: Floats) -> Floats:
    """The same three bands of the inverse: Takahashi's recurrence, as one triangular system."""
    first, second = factor[1:] / factor[0]
    system, known = np.zeros((len(inner), 3, 5)), np.zeros((len(inner), 3))
    system[:, 0, 1] = system[:, 1, 2] = system[:, 2, 2] = first
    system[:, 0, 2] = system[:, 1, 3] = system[:, 2, 4] = second
    known[:, 0] = inner / (factor[0] * factor[0])
    bands, _ = dtbtrs(system.reshape(-1, 5).T, known.ravel(), uplo="L", trans="T", diag="U")
    return np.ascontiguousarray(bands.reshape(-1, 3).T)
