"""What a plate's neighbours say that its curve should look like.

The plates of a zone bend at the same lifts and share part of each survey's error. So a plate's
record is close to a multiple of its neighbours' mean, a little ahead of it or a little behind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from settlewatch.cleaning.banded import solve_unit_triangular
from settlewatch.cleaning.constants import (
    LAG_SPREAD,
    LAGS_DAYS,
    LEAST_SCALE,
    MOST_SCALE,
    OUTLIER_SD,
    OUTLIER_SHARE,
    SCALE_SPREAD,
)
from settlewatch.cleaning.noise import medians
from settlewatch.cleaning.panel import Indices, Panel, along
from settlewatch.days import Floats


class NeighbourCurves(NamedTuple):
    """By plate and reading.

    Attributes:
        expected_mm: The mean curve of the other plates, scaled to this one.
        basis_mm: Basis curves for a plate's normal departure from that, scaled to one standard
            deviation: one for its scale, and one for its lead at each lag.
    """

    expected_mm: Floats
    basis_mm: Floats


def neighbour_curves(panel: Panel, groups: Sequence[Indices], noise_mm: float) -> NeighbourCurves:
    """Each plate's expected curve, from the others of its group. Zero for a plate in none."""
    neighbours = NeighbourCurves(
        np.zeros(panel.days.shape), np.zeros((1 + len(LAGS_DAYS), *panel.days.shape))
    )
    for plates in groups:
        neighbours.expected_mm[plates], neighbours.basis_mm[:, plates] = _of_a_group(
            np.floor(panel.days[plates]), panel.settlement_mm[plates], noise_mm
        )
    return neighbours


def _of_a_group(days: Floats, settlement_mm: Floats, noise_mm: float) -> NeighbourCurves:
    """The curves of one group of plates, which need not be read on the same days."""
    surveys = np.unique(days)
    rows = zip(days, settlement_mm, strict=True)
    moves_mm = np.diff([np.interp(surveys, *row, np.nan, np.nan) for row in rows])
    scales = _scales(moves_mm, noise_mm)
    usual_mm = scales * medians((moves_mm / scales).T)
    outlying = np.abs(moves_mm - usual_mm) > OUTLIER_SD * noise_mm + OUTLIER_SHARE * np.abs(
        usual_mm
    )
    known = ~np.isnan(moves_mm)
    moves_mm, shares = np.where(known, np.where(outlying, usual_mm, moves_mm), 0), scales * known
    others = np.maximum(shares.sum(axis=0) - shares, 1e-3)
    expected_moves_mm = (moves_mm.sum(axis=0) - moves_mm) * scales / others
    curves = [
        expected_moves_mm.cumsum(axis=1),
        *(_lead_mm(expected_moves_mm, surveys, lag) for lag in LAGS_DAYS),
    ]
    at = surveys.searchsorted(days)
    expected_mm, *leads_mm = (along(mm, np.maximum(at - 1, 0)) * (at > 0) for mm in curves)
    basis_mm = [SCALE_SPREAD * expected_mm, *(LAG_SPREAD * mm for mm in leads_mm)]
    return NeighbourCurves(expected_mm, np.array(basis_mm))


def _scales(moves_mm: Floats, noise_mm: float) -> Floats:
    """Each plate's moves as a multiple of the zone's: a median, weighted to the large moves."""
    usual_mm = medians(moves_mm.T)
    ratios = moves_mm / np.where(usual_mm == 0, 1e-9, usual_mm)
    order = ratios.argsort(axis=1)
    weights = np.maximum(np.abs(usual_mm) - noise_mm, 0) * ~np.isnan(ratios)
    total = along(weights, order).cumsum(axis=1)
    middle = (total < total[:, -1:] / 2).sum(axis=1, keepdims=True)
    return np.where(
        total[:, -1:] > 0, along(ratios, along(order, middle)).clip(LEAST_SCALE, MOST_SCALE), 1.0
    )


def _lead_mm(moves_mm: Floats, days: Floats, lag_days: float) -> Floats:
    """How far each curve is ahead of one that follows it with this time constant."""
    gaps = np.diff(days) / lag_days
    system = np.ones((2, len(gaps)))
    system[1, :-1] = -np.exp(-gaps[1:])
    gains_mm = moves_mm * (-np.expm1(-gaps) / gaps)
    return solve_unit_triangular(system, gains_mm.T).T
