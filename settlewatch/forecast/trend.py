"""Whether a plate is slowing at all. Any curve can be laid through one that is not."""

import math

import numpy as np

from settlewatch.forecast.window import Window
from settlewatch.methods.curve import not_settling, not_slowing

_ORDINARY_SCATTER_MM = 6.0
_LEAST_SCATTER_MM = 0.1
_REST_DAYS, _REST_SHARE = 45, 0.01


def check_slowing(window: Window) -> bool:
    """Fit a parabola, and say whether the plate is seen to be slowing or to have stopped.

    False is a record too short or too irregular to tell.

    Raises:
        NoFit: The plate is rising, is speeding up, or follows a straight line closely.
    """
    age_days, mm = window.age_days, window.settlement_mm
    through = (age_days - age_days[0]) / (age_days[-1] - age_days[0])
    # Orthogonal terms, so that each coefficient is one product.
    line = through - through.sum() / len(mm)
    bend = line * line
    bend -= bend.sum() / len(mm) + line * (bend @ line / (line @ line))
    line_size, bend_size = math.sqrt(line @ line), math.sqrt(bend @ bend) + 1e-12
    line_mm, bend_mm = float(line @ mm) / line_size, float(bend @ mm) / bend_size
    centred_mm = mm - mm.sum() / len(mm)
    misfit_mm2 = float(np.vdot(centred_mm, centred_mm)) - line_mm**2 - bend_mm**2
    scatter_mm = math.sqrt(max(misfit_mm2 / (len(mm) - 3), _LEAST_SCATTER_MM**2))
    gain_mm = line_mm / line_size
    moving = abs(line_mm) > 4 * scatter_mm and abs(gain_mm) > max(10, 0.005 * abs(mm[-1]))
    if mm[-1] <= 0 or (moving and gain_mm < 0):
        raise not_settling()
    # The second test: the rate has dropped by at least 2% of its mean.
    if bend_mm < -3 * scatter_mm and -2 * bend_mm / bend_size > 0.02 * gain_mm:
        return True
    if moving and (scatter_mm < _ORDINARY_SCATTER_MM or bend_mm > 4 * scatter_mm):
        raise not_slowing()
    return bool(window.end_day - window.start_day >= _REST_DAYS and gain_mm < _REST_SHARE * mm[-1])
