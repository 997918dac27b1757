"""The variances of a sound record's spikes, steps and bends: from the survey and the ground."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from settlewatch.cleaning.constants import (
    LATE_SLOWING_PER_DAY,
    LEAST_RATE_SHARE,
    LOAD_BEND_SHARE,
    PERSISTENT_NOISE,
    RATE_CHANGE_NOISE_SD,
    RATE_CHANGE_SD,
    RISE_SD,
    SEEN_SLOWING_FACTOR,
    SLOWING,
    UNEVEN_LOADING,
    UNEVEN_RESTING,
)
from settlewatch.cleaning.least_squares import BEND, SPIKE, STEP
from settlewatch.cleaning.load_phases import Mask
from settlewatch.cleaning.noise import Noise
from settlewatch.cleaning.panel import Panel, along
from settlewatch.days import Floats


class Ground(NamedTuple):
    """What the ground itself may do.

    Attributes:
        variances: By kind of fault, plate and reading.
        rates: In mm a day from each reading to the next, without single jumps.
    """

    variances: Floats
    rates: Floats


def survey_variances(panel: Panel, noise: Noise, rate_noise: float) -> Floats:
    """The variances due to survey noise σ, by kind of fault, plate and reading.

    A spike has σ², a step (PERSISTENT_NOISE σ)², and a bend (rate_noise σ / Δt)².
    """
    variances, squares = np.zeros((3, *panel.days.shape)), noise.reading_mm**2
    spans = (panel.gaps_days[:, :-1] + panel.gaps_days[:, 1:]) / 2
    variances[SPIKE], variances[STEP] = squares, PERSISTENT_NOISE**2 * squares
    variances[BEND, :, 1:-1] = (rate_noise / spans) ** 2 * squares[:, 1:-1]
    return variances


def ground_of(panel: Panel, corrected_mm: Floats, noise: Noise) -> Ground:
    """The variances of the bends and steps that real settlement makes, from its local rate v.

    A bend's sd is the largest of the slowing expected, v Δt (SLOWING / (age + Δt) +
    LATE_SLOWING_PER_DAY), the change of rate seen nearby, and a share of v at a change of load.
    A step's sd is a share of the increment v Δt.
    """
    phases, gaps, last = panel.phases, panel.gaps_days, panel.counts[:, None] - 2
    columns = np.arange(gaps.shape[1])
    mirror = np.abs(last - np.abs(last - np.abs(np.arange(-2, len(columns) + 2))))
    mirrored = along((corrected_mm[:, 1:] - corrected_mm[:, :-1]) / gaps, np.minimum(mirror, last))
    rates = median_filter(mirrored.ravel(), 5).reshape(mirrored.shape)
    # From one before the first to three after the last, which repeat those.
    wide = along(rates, np.minimum(np.maximum(np.arange(-1, len(columns) + 3), 0), last) + 2)
    rates = wide[:, 1:-3]
    speeds, spans = np.abs(rates), (gaps[:, :-1] + gaps[:, 1:]) / 2
    # Consolidation slows quickly just after a change of load, and then by about 1% a day.
    slowing = np.minimum(
        spans * (SLOWING / (phases.days_since_change[:, 1:-1] + spans) + LATE_SLOWING_PER_DAY), 1.0
    )
    slowing[:, 0] = np.maximum(slowing[:, 0], SLOWING)
    # That is the most to expect; a plate that is seen to slow gently gets less room.
    pace = np.minimum(
        (speeds[:, :-1] + speeds[:, 1:]) / 2,
        SEEN_SLOWING_FACTOR * np.abs(rates[:, :-1] - wide[:, 5:])
        + LEAST_RATE_SHARE * speeds[:, 1:],
    )
    change = (
        np.abs(wide[:, 3:-2] - wide[:, :-5])
        - RATE_CHANGE_NOISE_SD * noise.reading_mm[:, 1:-1] / spans
    )
    turns = phases.load_changed[:, 1:-1] | phases.load_changed[:, 2:]
    sharp = LOAD_BEND_SHARE * turns * maximum_filter1d(speeds, 5)[:, 1:]
    variances = np.zeros((3, *panel.days.shape))
    variances[BEND, :, 1:-1] = (
        np.maximum(np.maximum(slowing * pace, change / RATE_CHANGE_SD), sharp) ** 2
    )
    # Real ground moves unevenly, the more so while it is being loaded.
    variances[STEP, :, 1:] = (
        np.where(phases.lifting[:, 1:], UNEVEN_LOADING, UNEVEN_RESTING) * speeds * gaps
    ) ** 2
    return Ground(variances, rates)


def heaving(panel: Panel, ground: Ground, noise: Noise) -> Mask:
    """The readings that rose clearly, under a load that was not coming off."""
    rose, mm = np.zeros(panel.days.shape, dtype=bool), panel.settlement_mm
    rise_mm = np.minimum(ground.rates, 0) * panel.gaps_days - (mm[:, 1:] - mm[:, :-1])
    rose[:, 1:] = rise_mm > RISE_SD * noise.reading_mm[:, 1:]
    return rose & ~panel.phases.unloading
