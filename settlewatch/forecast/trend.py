"""Whether a plate is slowing at all. Some curve can be laid even through one that is not."""

import math

import numpy as np

from settlewatch.forecast import constants as c
from settlewatch.forecast.window import Window
from settlewatch.methods.curve import not_settling, not_slowing

_ROUNDING_MM = 0.1


def check_slowing(window: Window) -> bool:
    """Fit a parabola, and say whether the plate is seen to be slowing or to have stopped.

    False is a record too short or too irregular to tell.

    Raises:
        NoFit: The plate is rising, is speeding up, or follows a straight line closely.
    """
    age_days, mm = window.age_days, window.settlement_mm
    through = (age_days - age_days[0]) / (age_days[-1] - age_days[0])
    # Orthogonal terms, so that each coefficient is one product and has the scatter as its error.
    line = through - through.sum() / len(mm)
    bend = line * line
    bend -= bend.sum() / len(mm) + line * (bend @ line / (line @ line))
    line_norm, bend_norm = math.sqrt(line @ line), math.sqrt(bend @ bend) + 1e-12
    line_mm, bend_mm = float(line @ mm) / line_norm, float(bend @ mm) / bend_norm
    centred_mm = mm - mm.sum() / len(mm)
    misfit_mm2 = float(np.vdot(centred_mm, centred_mm)) - line_mm**2 - bend_mm**2
    scatter_mm = math.sqrt(max(misfit_mm2 / (len(mm) - 3), _ROUNDING_MM**2))
    line_t, bend_t = line_mm / scatter_mm, bend_mm / scatter_mm
    # Over the whole window: the settlement gained, and the fall in the rate times its length.
    gain_mm, rate_drop_mm = line_mm / line_norm, -2 * bend_mm / bend_norm

    least_gain_mm = max(c.LEAST_GAIN_MM, c.LEAST_GAIN_SHARE * abs(mm[-1]))
    moving = abs(line_t) > c.MOVING_T and abs(gain_mm) > least_gain_mm
    if mm[-1] <= 0 or (moving and gain_mm < 0):
        raise not_settling()
    if bend_t < -c.SLOWING_T and rate_drop_mm > c.LEAST_RATE_DROP * gain_mm:
        return True
    nearly_finished = gain_mm - min(rate_drop_mm, 0) / 2 < c.NEARLY_FINISHED_SHARE * mm[-1]
    straight_or_faster = scatter_mm < c.STRAIGHT_SCATTER_MM or bend_t > c.MOVING_T
    if moving and straight_or_faster and not nearly_finished:
        raise not_slowing()
    span_days = window.end_day - window.start_day
    return bool(span_days >= c.STOPPED_DAYS and gain_mm < c.STOPPED_SHARE * mm[-1])
