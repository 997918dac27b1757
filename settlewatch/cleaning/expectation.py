"""How far a sound record may stray from a smooth curve."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from settlewatch.cleaning.noise import Noise
from settlewatch.cleaning.panel import Panel, along
from settlewatch.cleaning.spells import Mask
from settlewatch.cleaning.trend import BEND, SPIKE, STEP
from settlewatch.days import Floats

# The part of a reading's error that lingers, as a share of the part that does not.
_LINGERING = 0.4


class Ground(NamedTuple):
    """What the ground itself may do.

    Attributes:
        variances: By kind of fault, plate and reading.
        rates: In mm a day from each reading to the next, without single jumps.
    """

    variances: Floats
    rates: Floats


def survey_variances(panel: Panel, noise: Noise, drift: float) -> Floats:
    """Each reading's own error, and what lingers: in level, and by the share `drift` in rate."""
    variances, squares = np.zeros((3, *panel.days.shape)), noise.reading_mm**2
    spans = (panel.gaps_days[:, :-1] + panel.gaps_days[:, 1:]) / 2
    variances[SPIKE], variances[STEP] = squares, _LINGERING**2 * squares
    variances[BEND, :, 1:-1] = (drift / spans) ** 2 * squares[:, 1:-1]
    return variances


def ground_of(panel: Panel, mended_mm: Floats, noise: Noise) -> Ground:
    spells, gaps, last = panel.spells, panel.gaps_days, panel.counts[:, None] - 2
    places = np.arange(gaps.shape[1])
    mirror = np.abs(last - np.abs(last - np.abs(np.arange(-2, len(places) + 2))))
    mirrored = along((mended_mm[:, 1:] - mended_mm[:, :-1]) / gaps, np.minimum(mirror, last))
    rates = median_filter(mirrored.ravel(), 5).reshape(mirrored.shape)
    # From one before the first to three after the last, which repeat those.
    wide = along(rates, np.minimum(np.maximum(np.arange(-1, len(places) + 3), 0), last) + 2)
    rates = wide[:, 1:-3]
    speeds, spans = np.abs(rates), (gaps[:, :-1] + gaps[:, 1:]) / 2
    # Consolidation slows quickly just after a change of load, and then by about 1% a day.
    slowing = np.minimum(spans * (0.6 / (spells.quiet_days[:, 1:-1] + spans) + 0.012), 1.0)
    slowing[:, 0] = np.maximum(slowing[:, 0], 0.6)
    # That is the most to expect; a plate that is seen to slow gently gets less room.
    pace = np.minimum(
        (speeds[:, :-1] + speeds[:, 1:]) / 2,
        2 * np.abs(rates[:, :-1] - wide[:, 5:]) + 0.3 * speeds[:, 1:],
    )
    change = np.abs(wide[:, 3:-2] - wide[:, :-5]) - 2 * noise.reading_mm[:, 1:-1] / spans
    turns = spells.turning[:, 1:-1] | spells.turning[:, 2:]
    sharp = 0.5 * turns * maximum_filter1d(speeds, 5)[:, 1:]
    variances = np.zeros((3, *panel.days.shape))
    variances[BEND, :, 1:-1] = np.maximum(np.maximum(slowing * pace, change / 2.5), sharp) ** 2
    # Real ground moves unevenly, the more so while it is being loaded.
    variances[STEP, :, 1:] = (np.where(spells.lifting[:, 1:], 0.06, 0.02) * speeds * gaps) ** 2
    return Ground(variances, rates)


def heaving(panel: Panel, ground: Ground, noise: Noise) -> Mask:
    """The readings that rose clearly, under a load that was not coming off."""
    rose, mm = np.zeros(panel.days.shape, dtype=bool), panel.settlement_mm
    rise_mm = np.minimum(ground.rates, 0) * panel.gaps_days - (mm[:, 1:] - mm[:, :-1])
    rose[:, 1:] = rise_mm > 5.5 * noise.reading_mm[:, 1:]
    return rose & ~panel.spells.easing
