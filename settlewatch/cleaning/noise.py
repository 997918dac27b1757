"""How much a plate's readings scatter."""

import math

import numpy as np
from scipy.ndimage import median_filter

from settlewatch.days import Floats

# No levelling of a rod in fill is better, so smoother values were interpolated or simulated.
LEAST_MM = 0.5
_UNKNOWN_MM = 2.0
_MEDIAN_TO_SD = 1.4826
_LOCAL_READINGS = 17


def median(values: Floats) -> float:
    """Several times quicker than NumPy's on short arrays."""
    ordered = np.sort(values)
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def gaps_days(days: Floats) -> Floats:
    """The time between readings, kept from zero so that rates stay finite."""
    return np.maximum(days[1:] - days[:-1], 0.05)


def scatter_mm(days: Floats, settlement_mm: Floats) -> Floats:
    """For every four readings in a row, how far they are from one parabola, as one reading's."""
    a, b, c = (gaps := gaps_days(days))[:-2], gaps[1:-1], gaps[2:]
    ab, bc, abc = a + b, b + c, a + b + c
    w0, w1, w2, w3 = 1 / (a * ab * abc), 1 / (a * b * bc), 1 / (ab * b * c), 1 / (abc * bc * c)
    s = settlement_mm
    third = w3 * s[3:] - w2 * s[2:-1] + w1 * s[1:-2] - w0 * s[:-3]
    return np.asarray(np.abs(third) / np.sqrt(w0 * w0 + w1 * w1 + w2 * w2 + w3 * w3))


def resolution_mm(settlement_mm: Floats) -> float:
    """10 or 1 where the readings were rounded to that, else 0."""
    if len(settlement_mm) < 8 or np.abs(settlement_mm - settlement_mm.round()).max() > 1e-6:
        return 0.0
    return 1.0 if (settlement_mm.round() % 10).any() else 10.0


def noise_mm(scatter: Floats, rounded_to_mm: float) -> float:
    """The standard deviation of one reading."""
    least_mm = max(LEAST_MM, 0.4 * rounded_to_mm)
    if len(scatter) < 2:
        return max(_UNKNOWN_MM, least_mm)
    # One fault spoils four values, which in a short record is most of them.
    most_mm = 4 * ((len(scatter) + 3) / 8) ** 2
    rough_mm = min(_MEDIAN_TO_SD * median(scatter), most_mm)
    usual = scatter[scatter <= 3.2 * max(rough_mm, least_mm)]
    return max(math.sqrt(usual @ usual / len(usual)) if len(usual) else rough_mm, least_mm)


def local_noise_mm(scatter: Floats, overall_mm: float) -> Floats:
    """Each reading's noise: the plate's own, or more in a stretch that is clearly rougher."""
    noise = np.full(len(scatter) + 3, overall_mm)
    if len(scatter) >= _LOCAL_READINGS:
        local_mm = _MEDIAN_TO_SD * median_filter(scatter, _LOCAL_READINGS)
        # Whole windows only: a reflected one would count a fault near the end twice.
        half = _LOCAL_READINGS // 2
        local_mm[:half], local_mm[-half:] = local_mm[half], local_mm[-half - 1]
        noise[2:-1] = np.maximum(overall_mm, np.minimum(local_mm, 2 * local_mm - 1.7 * overall_mm))
        noise[:2], noise[-1] = noise[2], noise[-2]
    return noise
