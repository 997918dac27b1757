"""What a plate's neighbours say that its curve should look like.

The plates of a zone bend at the same lifts and share part of each survey's error. So a plate's
record is close to a multiple of its neighbours' mean, a little ahead of it or a little behind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtbtrs

from settlewatch.cleaning.noise import medians
from settlewatch.cleaning.panel import Indices, Panel, along
from settlewatch.days import Floats

_LAGS_DAYS = 10.0, 50.0
_SIZE_SPREAD, _LAG_SPREAD = 0.2, 0.3
# A move this far from the others' is kept out of their guides: in noise, and as a share of it.
_ODD_SD, _ODD_SHARE = 5.0, 0.15


class Guides(NamedTuple):
    """By plate and reading.

    Attributes:
        leeway_mm: A few curves, of which a sound record may hold a standard normal multiple more.
    """

    expected_mm: Floats
    leeway_mm: Floats


def guides_of(panel: Panel, groups: Sequence[Indices], noise_mm: float) -> Guides:
    """Each plate's, from the others of its group. Zero for a plate in none."""
    guides = Guides(np.zeros(panel.days.shape), np.zeros((1 + len(_LAGS_DAYS), *panel.days.shape)))
    for plates in groups:
        guides.expected_mm[plates], guides.leeway_mm[:, plates] = _of_a_group(
            np.floor(panel.days[plates]), panel.settlement_mm[plates], noise_mm
        )
    return guides


def _of_a_group(days: Floats, settlement_mm: Floats, noise_mm: float) -> Guides:
    """Plates need not be read on the same days."""
    surveys = np.unique(days)
    rows = zip(days, settlement_mm, strict=True)
    moves_mm = np.diff([np.interp(surveys, *row, np.nan, np.nan) for row in rows])
    sizes = _sizes(moves_mm, noise_mm)
    usual_mm = sizes * medians((moves_mm / sizes).T)
    odd = np.abs(moves_mm - usual_mm) > _ODD_SD * noise_mm + _ODD_SHARE * np.abs(usual_mm)
    known = ~np.isnan(moves_mm)
    moves_mm, shares = np.where(known, np.where(odd, usual_mm, moves_mm), 0), sizes * known
    others = np.maximum(shares.sum(axis=0) - shares, 1e-3)
    guide_mm = (moves_mm.sum(axis=0) - moves_mm) * sizes / others
    curves = [guide_mm.cumsum(axis=1), *(_lead_mm(guide_mm, surveys, lag) for lag in _LAGS_DAYS)]
    at = surveys.searchsorted(days)
    expected_mm, *leads_mm = (along(mm, np.maximum(at - 1, 0)) * (at > 0) for mm in curves)
    leeway_mm = [_SIZE_SPREAD * expected_mm, *(_LAG_SPREAD * mm for mm in leads_mm)]
    return Guides(expected_mm, np.array(leeway_mm))


def _sizes(moves_mm: Floats, noise_mm: float) -> Floats:
    """Each plate's moves as a multiple of the zone's: a median, weighted to the large moves."""
    usual_mm = medians(moves_mm.T)
    ratios = moves_mm / np.where(usual_mm == 0, 1e-9, usual_mm)
    order = ratios.argsort(axis=1)
    weights = np.maximum(np.abs(usual_mm) - noise_mm, 0) * ~np.isnan(ratios)
    total = along(weights, order).cumsum(axis=1)
    middle = (total < total[:, -1:] / 2).sum(axis=1, keepdims=True)
    return np.where(total[:, -1:] > 0, along(ratios, along(order, middle)).clip(0.05, 20), 1.0)


def _lead_mm(moves_mm: Floats, days: Floats, lag_days: float) -> Floats:
    """How far each curve is ahead of one that follows it with this time constant."""
    gaps = np.diff(days) / lag_days
    system = np.ones((2, len(gaps)))
    system[1, :-1] = -np.exp(-gaps[1:])
    return np.asarray(dtbtrs(system, (moves_mm * (-np.expm1(-gaps) / gaps)).T, uplo="L")[0].T)
