"""How readings depart from a curve: the survey's noise, and error in the ground's rate.

Noise is partly new at each reading and partly carried over from the last, and includes the ground's
swing with the seasons. The rate error is a relative error in the rate of settlement, which lasts
longer as the load gets older. The fit works on the increments between points, whose covariance is

    noise_mm² N + rate_error² W.

The generalised eigenvectors of W and N turn the increments into "components" that are independent
whatever the two scales are, so that generalised least squares becomes a weighted sum.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsygv

from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast.grid import LOG_TAUS
from settlewatch.forecast.window import Points, Window
from settlewatch.same_days import KEPT

# The future is represented by these multiples of the last point's age.
_FUTURE_AGES = np.geomspace(1, 3, 5)[1:]
_RATES_PER_DAY = np.exp(-LOG_TAUS)[:, None]

# Every pair of these scales is tried. The prior on ln(noise) is Student's t.
RATE_ERRORS = 0.002 * 2.0 ** np.arange(10, dtype=np.float64)
_NOISE_MM, _RATE_ERROR = (x.ravel() for x in np.meshgrid(0.2 * 1.5 ** np.arange(16), RATE_ERRORS))
_LOG_SCALES = np.log([_NOISE_MM, _RATE_ERROR])
_LOG_PRIOR = -3 * np.log1p(np.log(_NOISE_MM / c.NOISE_MEDIAN_MM) ** 2 / 2) + np.log(
    np.exp(-0.5 * (np.log(_RATE_ERROR / c.RATE_ERROR_MEDIAN) / c.RATE_ERROR_LOG_SD) ** 2)
    + c.RATE_ERROR_FLOOR
)


class ErrorScales(NamedTuple):
    """A plate's standard deviations of noise and of rate error.

    Attributes:
        rate_error_probability: The probability of each of RATE_ERRORS.
    """

    noise_mm: float
    rate_error: float
    rate_error_probability: Floats

    @property
    def model_sd(self) -> float:
        """The plate's model error, before any limit."""
        return float(model_sd(self.noise_mm, self.rate_error))

    @property
    def irregularity(self) -> float:
        """From 0 for a plate that keeps to some curve, to 1 for one that keeps to none."""
        regular, irregular = c.IRREGULAR_MODEL_SD
        return min(max((self.model_sd - regular) / (irregular - regular), 0.0), 1.0)


def model_sd(noise_mm: float, rate_error: Floats | float) -> Floats:
    """The model error: how far real plates stray from every curve, given these error scales.

    It is the standard deviation of the log of the settlement to come.
    """
    from_noise = c.MODEL_SD_PER_NOISE_MM * noise_mm
    return np.asarray(np.hypot(c.MODEL_SD_PER_RATE_ERROR * rate_error, from_noise))


class Covariance(NamedTuple):
    """The covariance of a plate's increments, for unit noise and unit rate error.

    Attributes:
        to_components: Increments times this matrix are independent components.
        to_increments: Its inverse.
        rate_variance_mm2: Each component's variance from the rate error. From noise it is 1.
        with_last_noise: Each component's covariance with the noise of the last reading.
        with_future: Its covariance with the relative error of the settlement to come.
        future_variance: The variance of that error.
    """

    to_components: Floats
    to_increments: Floats
    rate_variance_mm2: Floats
    with_last_noise: Floats
    with_future: Floats
    future_variance: float

    def precision(self, noise_mm: float, rate_error: float) -> Floats:
        """The weight of each component in least squares: one over its variance."""
        return 1 / (noise_mm**2 + rate_error**2 * self.rate_variance_mm2)

    def estimate_scales(self, misfits_mm: Floats, curve: Floats, slope_mm: Floats) -> ErrorScales:
        """The posterior mean of the log of each scale, by restricted likelihood.

        Args:
            misfits_mm: The components that a few good curves leave unexplained, a row for each.
            curve, slope_mm: The best curve's derivatives by amplitude and by tau index. Fitting
                has removed the misfit in these two directions, which the likelihood allows for.
        """
        precision = 1 / (_NOISE_MM**2 + _RATE_ERROR**2 * self.rate_variance_mm2[:, None])
        cc, cs, ss = np.array([curve * curve, curve * slope_mm, slope_mm * slope_mm]) @ precision
        cc += 1e-200
        # 0.1 is about the information on the tau index that its prior gives.
        log_information = np.log(cc * (np.maximum(ss - cs * cs / cc, 0) + 0.1))
        chi_squared = (misfits_mm**2 @ precision).min(axis=0)
        deviance = chi_squared + log_information - np.log(precision.prod(axis=0))
        probability = normalised(_LOG_PRIOR - deviance / 2)
        noise_mm, rate_error = np.exp(_LOG_SCALES @ probability).tolist()
        return ErrorScales(noise_mm, rate_error, probability.reshape(len(RATE_ERRORS), -1).sum(1))


def normalised(log_weights: Floats) -> Floats:
    """Probabilities along the last axis, from their logs up to a constant."""
    weights = np.exp(np.maximum(log_weights - log_weights.max(axis=-1, keepdims=True), -200))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def covariance_of(window: Window) -> Covariance:
    """The covariance of the increments between a window's points."""
    past, unit = len(window.age_days) - 1, _unit_errors(window.points)
    expected_mm = _rough_fit(window)
    rate = unit.rate * (expected_mm * expected_mm[:, None])
    swing = min(c.SEASON_MM / (window.scatter_mm + 1e-9), c.MOST_SEASON_PER_NOISE)
    increment_noise = unit.noise + swing**2 * unit.season
    # This is scipy.linalg.eigh(a, b), whose handling of arguments makes a whole fit 7% slower.
    variance_mm2, to_components, status = dsygv(rate[:past, :past], increment_noise)
    if status:
        raise np.linalg.LinAlgError(f"LAPACK's dsygv failed with status {status}")
    future_mm = float(expected_mm[past:].sum())
    with_future = rate[past:].sum(axis=0) / future_mm
    return Covariance(
        to_components=to_components,
        to_increments=to_components.T @ increment_noise,
        rate_variance_mm2=np.maximum(variance_mm2, 0),
        with_last_noise=unit.with_last_noise @ to_components,
        with_future=with_future[:past] @ to_components,
        future_variance=float(with_future[past:].sum()) / future_mm,
    )


class _UnitErrors(NamedTuple):
    """The covariance of the increments from each kind of error, were it of unit size.

    Attributes:
        with_last_noise: Of each increment's noise with the last reading's.
        rate: Of the relative error in each increment, those of the future included.
    """

    noise: Floats
    with_last_noise: Floats
    season: Floats
    rate: Floats


@lru_cache(KEPT)
def _unit_errors(points: Points) -> _UnitErrors:
    noise = _noise_correlation(points)
    noise = noise[1:] - noise[:-1]  # of each increment with each point
    return _UnitErrors(
        noise=noise[:, 1:] - noise[:, :-1],
        with_last_noise=noise[:, -1],
        season=_season_covariance(points),
        rate=_rate_correlation(points),
    )


def _noise_correlation(points: Points) -> Floats:
    """Of the noise between points. A point that averages several readings has less of its own."""
    age_days, lasting = points.age_days, 1 - c.NOISE_WHITE_SHARE
    noise = lasting * np.exp(np.abs(age_days[:, None] - age_days) / -c.NOISE_CORRELATION_DAYS)
    mean_gap_days = points.age_sd_days * (2 / math.sqrt(3))
    noise.flat[:: len(noise) + 1] = c.NOISE_WHITE_SHARE / points.counts + lasting / (
        1 + mean_gap_days / c.NOISE_CORRELATION_DAYS
    )
    return np.asarray(noise)


def _season_covariance(points: Points) -> Floats:
    """Of the increments of a yearly swing of unit amplitude and unknown phase."""
    wave = np.exp(2j * np.pi / DAYS_PER_YEAR * points.age_days)
    steps = wave[1:] - wave[:-1]
    return np.asarray((steps[:, None] * steps.conj()).real / 2)


def _rate_correlation(points: Points) -> Floats:
    """Of the rate error between increments: exponential in ln(age), with a white part."""
    log_age = np.log(_with_future(points) + c.AGE_OFFSET_SHARE * points.age_days[-1])
    middle = (log_age[1:] + log_age[:-1]) / 2
    rate = np.exp(np.abs(middle[:, None] - middle) / -c.RATE_ERROR_CORRELATION)
    rate.flat[:: len(rate) + 1] += c.RATE_ERROR_WHITE / (log_age[1:] - log_age[:-1] + 1e-9)
    return np.asarray(rate)


def _rough_fit(window: Window) -> Floats:
    """The past and future increments of a rough fit, (1 + t / 3 tau)^-3."""
    mm, (drops, weighted, norm) = window.settlement_mm, _rough_curves(window.points)
    match = weighted @ (mm[1:] - mm[:-1])
    best = (match * match / norm).argmax()
    return np.asarray(drops[best] * abs(match[best] / norm[best]) + 1e-9)


@lru_cache(KEPT)
def _rough_curves(points: Points) -> tuple[Floats, Floats, Floats]:
    """The rough fit's curves of unit amplitude, a row for each tau.

    Returns their increments; the past ones weighted by one over their days; and the weighted sum
    of those increments' squares, by which least squares divides.
    """
    age_days, past = points.age_days, len(points.age_days) - 1
    root = 1 / (1 + _RATES_PER_DAY * (_with_future(points) / 3))
    remaining = root * root * root
    drops = remaining[:, :-1] - remaining[:, 1:]
    weighted = drops[:, :past] / (age_days[1:] - age_days[:-1])
    return drops, weighted, (weighted * drops[:, :past]).sum(axis=1)


def _with_future(points: Points) -> Floats:
    return np.concatenate([points.age_days, points.age_days[-1] * _FUTURE_AGES])
