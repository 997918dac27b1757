"""How much each plate's readings scatter."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from settlewatch.cleaning.constants import (
    DEFAULT_NOISE_MM,
    LEAST_NOISE_MM,
    LEAST_POOLED,
    LEAST_ROUNDED,
    LOCAL_FACTOR,
    LOCAL_READINGS,
    MOST_POOLED,
    MOST_POOLED_READINGS,
    ROUNDINGS_MM,
    TRIM_SD,
)
from settlewatch.cleaning.panel import Panel, along
from settlewatch.days import Floats

# The standard deviation of a normal variable over its median absolute value.
MEDIAN_TO_SD = 1.4826


class Noise(NamedTuple):
    """Standard deviations of one reading.

    Attributes:
        plate_mm: For each plate.
        reading_mm: For each reading: the plate's own, or more in a stretch that is clearly rougher.
        degrees_of_freedom: Of each plate's estimate, with what the zone lends it.
    """

    plate_mm: Floats
    reading_mm: Floats
    degrees_of_freedom: Floats


def median(values: Floats) -> float:
    """The median. On ten values it takes 3 µs of CPU time, and np.median takes 30."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def medians(values: Floats) -> Floats:
    """The median of each row, without its NaN. Zero for a row with nothing else."""
    counts = (values == values).sum(axis=1)[:, None]
    middle = along(np.sort(values), np.maximum(counts - [0, 1], 0) // 2)
    return np.where(counts[:, 0] > 0, (middle[:, 0] + middle[:, 1]) / 2, 0.0)


def resolution_mm(settlement_mm: Floats) -> Floats:
    """For each reading, 10, 5 or 1 where it was rounded to that, else 0.

    The later readings may be coarser than the first, when the method of survey has changed.
    """
    resolution, moves_mm = np.zeros(len(settlement_mm)), settlement_mm[1:] - settlement_mm[:-1]
    for step_mm in ROUNDINGS_MM:
        finer = np.flatnonzero(np.abs(moves_mm - step_mm * np.rint(moves_mm / step_mm)) > 1e-4)
        first = finer[-1] + 1 if len(finer) else 0
        if len(moves_mm) - first < LEAST_ROUNDED:
            break
        # A value that is only ever repeated was copied, not rounded.
        if moves_mm[first:].any() or not settlement_mm[first] % step_mm:
            resolution[first:] = step_mm
    return resolution


def noise_of(panel: Panel, settlement_mm: Floats) -> Noise:
    """Estimate each plate's noise from third differences, shrunk towards the zone's median."""
    scatter = _scatter_mm(panel, settlement_mm)
    own_mm, counts = _own_mm(panel, scatter), panel.counts - 3
    pooled = np.minimum((counts.sum() - counts) // 2, MOST_POOLED_READINGS)
    pooled_mm = own_mm + (median(own_mm) - own_mm) * pooled / (counts + pooled)
    plate_mm = np.minimum(np.maximum(pooled_mm, LEAST_POOLED * own_mm), MOST_POOLED * own_mm)
    reading_mm = np.maximum(_local_mm(panel, scatter, plate_mm[:, None]), panel.least_noise_mm)
    return Noise(plate_mm, reading_mm, counts + pooled)


def _scatter_mm(panel: Panel, s: Floats) -> Floats:
    """The third divided difference of each four readings in a row: abs(Σ w s) / √(Σ w²).

    It is zero on a parabola, and has the scale of one reading's error.
    """
    a, b, c = (gaps := panel.gaps_days)[:, :-2], gaps[:, 1:-1], gaps[:, 2:]
    ab, bc = a + b, b + c
    abc = ab + c
    w0, w1, w2, w3 = 1 / (a * ab * abc), 1 / (a * b * bc), 1 / (ab * b * c), 1 / (abc * bc * c)
    third = w3 * s[:, 3:] - w2 * s[:, 2:-1] + w1 * s[:, 1:-2] - w0 * s[:, :-3]
    scatter = np.abs(third) / np.sqrt(w0 * w0 + w1 * w1 + w2 * w2 + w3 * w3)
    return np.where(panel.remaining[:, 3:] >= 0, scatter, np.nan)


def _own_mm(panel: Panel, scatter: Floats) -> Floats:
    """Each plate's trimmed root mean square of `scatter`."""
    least_mm = np.maximum(LEAST_NOISE_MM, panel.least_noise_mm[:, 0])
    # One fault spoils four values, which in a short record is most of them.
    rough_mm = np.minimum(MEDIAN_TO_SD * medians(scatter), (panel.counts / 4) ** 2)
    usual = scatter <= TRIM_SD * np.maximum(rough_mm, least_mm)[:, None]
    counts, squares = usual.sum(axis=1), np.where(usual, scatter * scatter, 0).sum(axis=1)
    own_mm = np.where(counts > 0, np.sqrt(squares / np.maximum(counts, 1)), rough_mm)
    return np.maximum(np.where(panel.counts > 4, own_mm, DEFAULT_NOISE_MM), least_mm)


def _local_mm(panel: Panel, scatter: Floats, plate_mm: Floats) -> Floats:
    """The noise of each reading: the plate's, or a running median where that is clearly more."""
    half, counts = LOCAL_READINGS // 2, panel.counts[:, None] - 3
    filtered = median_filter(np.fmax(scatter, 0).ravel(), LOCAL_READINGS).reshape(scatter.shape)
    # Whole windows only: a reflected one would count a fault near the end twice.
    centres = np.minimum(np.maximum(np.arange(-2, scatter.shape[1] + 1), half), counts - half - 1)
    local_mm = along(filtered, np.maximum(centres, 0)) * (MEDIAN_TO_SD * (counts > 2 * half))
    return np.asarray(
        np.maximum(plate_mm, np.minimum(local_mm, 2 * local_mm - LOCAL_FACTOR * plate_mm))
    )
