"""Test every reading against the smooth curve through all the others.

A record is a curve whose rate wanders a little, plus survey noise. At each reading three things can
break that: a spike in that reading alone, a step just before it, or a bend in the curve. Each has a
variance, and a fault is allowed for by making its variance vast. The changes of rate then have a
banded covariance, so one factorisation gives the least-squares size and standard deviation of
every possible further fault. A zone's plates are laid end to end, and share that factorisation.
"""

from typing import NamedTuple, Self

import numpy as np

from settlewatch.cleaning.banded import solve_positive_definite, solve_unit_triangular
from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.days import Floats

SPIKE, STEP, BEND = range(3)
# The variance that leaves a fault's size unconstrained.
FREE = 1e9
_LEAST_INFORMATION = 1e-8


class Curves(NamedTuple):
    """Each array has a row for each plate and a column for each reading.

    Attributes:
        per_day: One over the time since the reading before; zero where there is none.
        inner: One where there is a reading on each side, else zero.
        changes: The record's change of rate at each reading. After it, those of any basis
            curves (see `NeighbourCurves`).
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


class FaultTests(NamedTuple):
    """By kind of fault (SPIKE, STEP, BEND), plate and reading.

    Attributes:
        score: u = xᵀ C⁻¹ d. The fault's size is u / I, or u × FREE if it is allowed for.
        information: I = xᵀ C⁻¹ x, one over the variance of the size.
        deviance: For each plate, dᵀ C⁻¹ d + ln |C|, or -2 ln(likelihood) less a constant.
    """

    score: Floats
    information: Floats
    deviance: Floats


def fault_tests(curves: Curves, variances: Floats) -> FaultTests:
    """The score and information of every possible fault, by generalised least squares.

    d is the record's changes of rate, C their covariance, and x what a fault of unit size adds to
    d. The test statistic is z = u / √I. `variances` is shaped as the result, in mm², and for bends
    in (mm/d)².
    """
    before, inner = curves.per_day.ravel(), curves.inner.ravel()
    changes = curves.changes.reshape(len(curves.changes), -1)
    bands = _covariance(before, inner, variances.reshape(3, -1))
    factor, solution = solve_positive_definite(bands, changes.T)
    solved = solution.T
    scores = np.zeros((len(solved), 3, len(before)))
    scores[:, BEND] = solved
    scores[:, STEP, 1:] = before[1:] * (solved[:, :-1] - solved[:, 1:])
    scores[:, SPIKE] = scores[:, STEP]
    scores[:, SPIKE, :-1] -= scores[:, STEP, 1:]
    scores = scores.reshape(len(solved), *variances.shape)
    information = _information(before, inner, factor).reshape(variances.shape)
    products = curves.changes.transpose(1, 0, 2) @ scores[:, BEND].transpose(1, 2, 0)
    deviance = products[:, 0, 0] + 2 * np.log(factor[0]).reshape(curves.inner.shape).sum(axis=1)
    tests = FaultTests(scores[0], information, deviance)
    if len(scores) > 1:
        tests = _with_basis_curves(tests, scores[1:], products)
    return tests._replace(information=np.maximum(tests.information, _LEAST_INFORMATION))


def _with_basis_curves(tests: FaultTests, scores: Floats, products: Floats) -> FaultTests:
    """Woodbury's identity: what the further curves can explain is no evidence of a fault."""
    gram = products[:, 1:, 1:] + np.eye(len(scores))
    root = np.linalg.inv(np.linalg.cholesky(gram))
    match = root @ products[:, 1:, :1]
    shares = root @ scores.transpose(1, 2, 0, 3)
    return FaultTests(
        tests.score - (match.transpose(0, 2, 1) @ shares)[:, :, 0],
        tests.information - np.einsum("kpcn,kpcn->kpn", shares, shares),
        tests.deviance - (match[..., 0] ** 2 + 2 * np.log(root.diagonal(0, 1, 2))).sum(axis=1),
    )


def _covariance(before: Floats, inner: Floats, variances: Floats) -> Floats:
    """The covariance C of the changes of rate: its diagonal and the two bands below it."""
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


def _information(before: Floats, inner: Floats, factor: Floats) -> Floats:
    """The information xᵀ C⁻¹ x of each fault, from the Cholesky factor of C."""
    k0, k1, k2 = _inverse_bands(factor, inner)
    information = np.zeros((3, len(before)))
    information[BEND] = k0
    information[STEP, 1:] = before[1:] ** 2 * (k0[:-1] + k0[1:] - 2 * k1[:-1])
    # A spike is a step there, less a step at the next reading.
    information[SPIKE] = information[STEP]
    information[SPIKE, :-1] += information[STEP, 1:]
    information[SPIKE, 1:-1] += (
        2 * before[1:-1] * before[2:] * (k0[1:-1] + k2[:-2] - k1[:-2] - k1[1:-1])
    )
    return information


def _inverse_bands(factor: Floats, inner: Floats) -> Floats:
    """Three bands of C⁻¹, by Takahashi's recurrence written as one triangular system."""
    first, second = factor[1:] / factor[0]
    system, known = np.zeros((len(inner), 3, 5)), np.zeros((len(inner), 3))
    system[:, 0, 1] = system[:, 1, 2] = system[:, 2, 2] = first
    system[:, 0, 2] = system[:, 1, 3] = system[:, 2, 4] = second
    known[:, 0] = inner / (factor[0] * factor[0])
    bands = solve_unit_triangular(system.reshape(-1, 5).T, known.ravel(), transposed=True)
    return np.ascontiguousarray(bands.reshape(-1, 3).T)
