"""Creep that is coupled to consolidation, for any shape of primary consolidation.

Two laws hold together. By Darcy's law, the rate of settlement v is set by the excess pore pressure,
so it is the primary shape's own rate for the share R that remains. By the isotache model, clay that
strains more slowly has crept further. With c the creep for each e-fold of time,

    s = 1 - R + c ln(v0 / v),        dt = ds / v,

so the state that the primary shape reaches at a time x is reached at t = x + c (1 / v - 1 / v0).
Creep thus holds consolidation back, and the curve ends as a straight line in log time.
"""

import numpy as np
from scipy.optimize import nnls

from settlewatch.days import Floats
from settlewatch.forecast.grid import MODE_RATES

# The primary shape's times x, in time constants, at which the coupled curve is worked out.
_TIMES = np.append(np.geomspace(2e-3, 1, 25), np.arange(1.2, 20, 0.2))
_DECAY = np.exp(-np.outer(_TIMES, MODE_RATES))
# Errors in the share that remains are relative down to this, and absolute below it.
_NEGLIGIBLE = 0.003


def with_creep(shares: Floats, creep_per_e_fold: float) -> tuple[Floats, Floats]:
    """The modes of the primary consolidation and of the creep, in ground that has both.

    Args:
        shares: The modes of the same ground without creep, whose slowest rate is about 1.
        creep_per_e_fold: c, as a share of the primary settlement.
    """
    remaining, rate = _DECAY @ shares, _DECAY @ (shares * MODE_RATES)
    on_grid = np.logical_and.accumulate(rate > creep_per_e_fold * MODE_RATES[0])
    remaining, rate = remaining[on_grid], rate[on_grid]
    times = _TIMES[on_grid] + creep_per_e_fold * (1 / rate - 1 / rate[0])
    decay = np.exp(-np.outer(times, MODE_RATES))
    primary = _fit_modes(decay, remaining, remaining + _NEGLIGIBLE)
    return primary, _fit_modes(decay * MODE_RATES, rate, rate) - primary


def _fit_modes(modes: Floats, values: Floats, scale: Floats) -> Floats:
    """Shares, none negative, with which the columns of `modes` add up to `values`."""
    return np.asarray(nnls(modes / scale[:, None], values / scale, maxiter=10_000)[0])
