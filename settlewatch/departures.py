"""Where a plate's later readings leave every curve that its earlier ones allow.

Under a constant load, any consolidating ground settles along a sum of exponentials with positive
amplitudes, s(t) = s0 + Σ a_k (1 - exp(-t / τ_k)), a_k ≥ 0: drains, layers, stiffening and creep
alike. Such a curve never speeds up, and never slows faster than it already has. So one test finds
acceleration, a dead stop, a kink and heave: whether the readings fit far better if, from some
survey on, the plate left that curve. Every survey is a candidate, and so is every lead time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.record import Record
from settlewatch.same_days import once_for_same_days

LEAST_READINGS = 5
# How far the misfit must fall, in variances of the noise. Set on benchmarks/troubles: lower holds
# more sound zones for nothing, and higher misses more stops. A zone's mean is tested once and its
# plates many times, so it can have the lower limit.
PLATE_GAIN, ZONE_GAIN, _SPEEDING_GAIN = 18.0, 9.0, 25.0
# Close enough together that two neighbours stand for any time constant within 0.1%.
_TIME_CONSTANTS_DAYS = np.geomspace(3, 5000, 28)
_CURVE_ERROR = 0.001
# Of one survey's error with the last one's: the middle of the simulated range, 0.2 to 0.8.
_NOISE_CORRELATION = 0.5
# Groundwater and temperature move a plate by about 1% of its settlement each way: a judgement.
_SEASONAL_SHARE = 0.005
# The pace of a plate that falls short, as a share of its curve's: stopped, or with clogged drains.
_SLOWER = 0.0, 0.2
_MOST_ORIGINS, _REFITTED_ORIGINS = 40, 3


class Departure(NamedTuple):
    """The last survey on the earlier curve, and whether the plate then sped up or fell short.

    Attributes:
        gain: How far it lowers the misfit, in variances of the noise.
    """

    day: float
    sped_up: bool
    gain: float


def find_departures(
    record: Record, noise_mm: Floats, least_gain: float = PLATE_GAIN
) -> list[Departure]:
    """Each departure in a record under constant load, in order. `noise_mm` is by reading."""
    if len(record) < LEAST_READINGS or not (found := _clearest(record, noise_mm, least_gain)):
        return []
    at = int(record.days.searchsorted(found.day))
    earlier = find_departures(record.between(None, found.day), noise_mm[: at + 1])
    return [*earlier, found, *find_departures(record.between(found.day), noise_mm[at:])]


def has_heaved(record: Record, noise_mm: float) -> bool:
    """Whether a plate stands clearly higher than it began, at each of its last three surveys."""
    return len(record) > 3 and bool(record.settlement_mm[-3:].max() < -max(5.0, 3 * noise_mm))


class _Columns(NamedTuple):
    """The terms of the fit, by reading, with the noise's correlation taken out.

    Attributes:
        others: A constant, and the sine and cosine of the time of year.
        ramps: For each of `origins`, a change of rate from that reading on.
    """

    others: Floats
    exponentials: Floats
    origins: NDArray[np.intp]
    ramps: Floats


@once_for_same_days
def _columns(age_days: Floats) -> _Columns:
    angles, origins = 2 * np.pi / DAYS_PER_YEAR * age_days, _origins(len(age_days))
    return _Columns(
        _decorrelated(np.array([np.ones(len(angles)), np.sin(angles), np.cos(angles)]).T),
        _decorrelated(_exponentials(age_days)),
        origins,
        _decorrelated(np.maximum(age_days[:, None] - age_days[origins], 0)),
    )


def _decorrelated(columns: Floats) -> Floats:
    """Take from each survey's row the part of its noise that is carried over from the last."""
    fresh = columns.copy()
    fresh[0] *= (1 - _NOISE_CORRELATION**2) ** 0.5
    fresh[1:] -= _NOISE_CORRELATION * columns[:-1]
    return fresh


class _Whitener:
    """Gives decorrelated errors unit variance, and allows for a constant and a seasonal swing."""

    def __init__(self, others: Floats, mm: Floats, noise_mm: Floats) -> None:
        self._weights = 1 / np.hypot(noise_mm, _CURVE_ERROR * (mm[-1] - mm[0]))[:, None]
        # The constant term is one more error, of vast variance.
        sds_mm = np.array([1e8, _SEASONAL_SHARE * mm[-1], _SEASONAL_SHARE * mm[-1]])
        self._axes, sizes, _ = np.linalg.svd(others * sds_mm * self._weights, full_matrices=False)
        self._shrunk = self._axes * (1 - 1 / np.hypot(1, sizes))

    def __call__(self, decorrelated: Floats) -> Floats:
        columns: Floats = decorrelated * self._weights
        columns -= self._shrunk @ (self._axes.T @ columns)
        return columns


def _clearest(record: Record, noise_mm: Floats, least_gain: float) -> Departure | None:
    age_days, mm = record.days - record.days[0], record.settlement_mm
    others, exponentials, origins, ramps = _columns(age_days)
    whiten = _Whitener(others, mm, noise_mm)
    readings, curves = whiten(_decorrelated(mm[:, None]))[:, 0], whiten(exponentials)
    misfit, used = _fit(curves, readings)
    # A score test for a change of rate picks the origins that are worth another fit.
    ramps, fitted = whiten(ramps), np.linalg.qr(curves[:, used])[0]
    ramps -= fitted @ (fitted.T @ ramps)
    scores = misfit @ ramps / np.sqrt(np.einsum("ij,ij->j", ramps, ramps) + 1e-9)
    trials = []
    for sped_up, sign, limit in ((False, -1, least_gain), (True, 1, _SPEEDING_GAIN)):
        for i in np.argsort(-sign * scores)[:_REFITTED_ORIGINS].tolist():
            if sign * scores[i] < np.sqrt(limit) / 2:
                break
            for columns in _departing(age_days, age_days[origins[i]], sped_up):
                left, used = _fit(whiten(_decorrelated(columns)), readings)
                gain = misfit @ misfit - left @ left
                if (ratio := float(gain / _variance(left, int(used.sum())))) > limit:
                    trials.append((gain, Departure(float(record.days[origins[i]]), sped_up, ratio)))
    return max(trials)[1] if trials else None


def _departing(age_days: Floats, origin_days: float, sped_up: bool) -> Iterator[Floats]:
    """The columns of each kind of curve that leaves the usual ones at this age."""
    since_days = np.maximum(age_days - origin_days, 0)
    if sped_up:  # as under a new load, or ever faster
        yield np.column_stack([_exponentials(age_days), _exponentials(since_days), since_days**2])
        return
    for pace in _SLOWER:
        slowed = _exponentials(age_days - (1 - pace) * since_days)
        yield slowed if pace else np.column_stack([slowed, -since_days])  # and perhaps rising


def _exponentials(age_days: Floats) -> Floats:
    """A column for each time constant."""
    return np.asarray(1 - np.exp(np.maximum(age_days[:, None] / -_TIME_CONSTANTS_DAYS, -40)))


def _fit(columns: Floats, readings: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The misfit of the best sum with no negative amplitude, and which columns it uses."""
    amplitudes = nnls(columns, readings, maxiter=100 * columns.shape[1])[0]
    return readings - columns @ amplitudes, amplitudes > 0


def _origins(count: int) -> NDArray[np.intp]:
    """Readings with at least two before and two after. In a long record, mostly near its ends."""
    if count - 4 <= _MOST_ORIGINS:
        return np.arange(2, count - 2)
    shares = (1 - np.cos(np.linspace(0, np.pi, _MOST_ORIGINS))) / 2
    return np.unique(2 + (shares * (count - 5)).round().astype(np.intp))


def _variance(misfit: Floats, parameters: int) -> float:
    """Of the misfit in the long run: more than the noise's where the plate moves in fits."""
    squares = float(misfit @ misfit) + 1e-12
    correlation = min(max(float(misfit[1:] @ misfit[:-1]) / squares, 0.0), 0.8)
    variance = squares / max(len(misfit) - parameters - 2, 1)
    return max(variance * (1 + correlation) / (1 - correlation), 1.0)
