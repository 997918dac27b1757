"""How much each plate's readings scatter."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from settlewatch.cleaning.panel import Panel, along
from settlewatch.days import Floats

# No levelling of a rod in fill is better, so smoother values were interpolated or simulated.
LEAST_MM = 0.5
UNKNOWN_MM = 2.0
# Steps of rounding in mm, and how many moves in a row show each beyond chance.
_ROUNDINGS = (1.0, 3), (5.0, 3), (10.0, 3)
_MEDIAN_TO_SD = 1.4826
_LOCAL_READINGS = 17
_MOST_POOLED_READINGS = 30


class Noise(NamedTuple):
    """Standard deviations of one reading.

    Attributes:
        plate_mm: For each plate.
        reading_mm: For each reading: the plate's own, or more in a stretch that is clearly rougher.
        worth: For each plate, how many readings the estimate is worth.
    """

    plate_mm: Floats
    reading_mm: Floats
    worth: Floats


def median(values: Floats) -> float:
    """Several times quicker than NumPy's on short arrays."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def medians(values: Floats) -> Floats:
    """Of each row, without its NaN. Zero where there is nothing else."""
    counts = (values == values).sum(axis=1)[:, None]
    middle = along(np.sort(values), np.maximum(counts - [0, 1], 0) // 2)
    return np.where(counts[:, 0] > 0, (middle[:, 0] + middle[:, 1]) / 2, 0.0)


def resolution_mm(settlement_mm: Floats) -> Floats:
    """For each reading, 10, 5 or 1 where it was rounded to that, else 0.

    The later readings may be coarser than the first, when the method of survey has changed.
    """
    resolution, moves_mm = np.zeros(len(settlement_mm)), settlement_mm[1:] - settlement_mm[:-1]
    for step_mm, least in _ROUNDINGS:
        finer = np.flatnonzero(np.abs(moves_mm - step_mm * np.rint(moves_mm / step_mm)) > 1e-4)
        first = finer[-1] + 1 if len(finer) else 0
        if len(moves_mm) - first < least:
            break
        # A value that is only ever repeated was copied, not rounded.
        if moves_mm[first:].any() or not settlement_mm[first] % step_mm:
            resolution[first:] = step_mm
    return resolution


def noise_of(panel: Panel, settlement_mm: Floats) -> Noise:
    """The zone's typical noise steadies that of a short record."""
    scatter = _scatter_mm(panel, settlement_mm)
    own_mm, counts = _own_mm(panel, scatter), panel.counts - 3
    pooled = np.minimum((counts.sum() - counts) // 2, _MOST_POOLED_READINGS)
    pooled_mm = own_mm + (median(own_mm) - own_mm) * pooled / (counts + pooled)
    plate_mm = np.minimum(np.maximum(pooled_mm, 0.8 * own_mm), 2 * own_mm)
    reading_mm = np.maximum(_local_mm(panel, scatter, plate_mm[:, None]), panel.least_noise_mm)
    return Noise(plate_mm, reading_mm, counts + pooled)


def _scatter_mm(panel: Panel, s: Floats) -> Floats:
    """For every four readings in a row, how far they are from one parabola, as one reading's."""
    a, b, c = (gaps := panel.gaps_days)[:, :-2], gaps[:, 1:-1], gaps[:, 2:]
    ab, bc = a + b, b + c
    abc = ab + c
    w0, w1, w2, w3 = 1 / (a * ab * abc), 1 / (a * b * bc), 1 / (ab * b * c), 1 / (abc * bc * c)
    third = w3 * s[:, 3:] - w2 * s[:, 2:-1] + w1 * s[:, 1:-2] - w0 * s[:, :-3]
    scatter = np.abs(third) / np.sqrt(w0 * w0 + w1 * w1 + w2 * w2 + w3 * w3)
    return np.where(panel.remaining[:, 3:] >= 0, scatter, np.nan)


def _own_mm(panel: Panel, scatter: Floats) -> Floats:
    least_mm = np.maximum(LEAST_MM, panel.least_noise_mm[:, 0])
    # One fault spoils four values, which in a short record is most of them.
    rough_mm = np.minimum(_MEDIAN_TO_SD * medians(scatter), (panel.counts / 4) ** 2)
    usual = scatter <= 3.2 * np.maximum(rough_mm, least_mm)[:, None]
    counts, squares = usual.sum(axis=1), np.where(usual, scatter * scatter, 0).sum(axis=1)
    own_mm = np.where(counts > 0, np.sqrt(squares / np.maximum(counts, 1)), rough_mm)
    return np.maximum(np.where(panel.counts > 4, own_mm, UNKNOWN_MM), least_mm)


def _local_mm(panel: Panel, scatter: Floats, plate_mm: Floats) -> Floats:
    half, counts = _LOCAL_READINGS // 2, panel.counts[:, None] - 3
    filtered = median_filter(np.fmax(scatter, 0).ravel(), _LOCAL_READINGS).reshape(scatter.shape)
    # Whole windows only: a reflected one would count a fault near the end twice.
    centres = np.minimum(np.maximum(np.arange(-2, scatter.shape[1] + 1), half), counts - half - 1)
    local_mm = along(filtered, np.maximum(centres, 0)) * (_MEDIAN_TO_SD * (counts > 2 * half))
    return np.asarray(np.maximum(plate_mm, np.minimum(local_mm, 2 * local_mm - 1.7 * plate_mm)))
