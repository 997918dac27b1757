"""Several readings in one day: repeated shots, a logger's record, or values that conflict."""

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning.constants import (
    FULL_DAY_SHARE,
    LEAST_REPEATED_SURVEYS,
    LEAST_SHOT_MM,
    LOGGER_READINGS,
    MOST_SHOT_MM,
    SHOT_SD,
)
from settlewatch.cleaning.noise import MEDIAN_TO_SD
from settlewatch.days import Floats


def survey_starts(days: Floats) -> NDArray[np.intp]:
    """The first reading of each survey. A survey is a calendar day.

    A logger's unfinished last day joins the day before: on its own it would carry a daily swing.
    """
    dates = np.floor(days)
    is_start = np.ones(len(days), dtype=bool)
    is_start[1:] = dates[1:] > dates[:-1]
    starts = np.flatnonzero(is_start)
    if len(starts) > 2 and dates[-1] == dates[starts[-2]] + 1:
        before, last = starts[-1] - starts[-2], len(days) - starts[-1]
        if before >= LOGGER_READINGS and last < FULL_DAY_SHARE * before:
            return starts[:-1]
    return starts


def outliers_within_surveys(days: Floats, values_mm: Floats) -> tuple[NDArray[np.bool_], float]:
    """The readings that disagree with the rest of their survey, and a logger's daily swing.

    The swing is the standard deviation within a day, in mm, and zero for readings by hand.
    """
    starts = survey_starts(days)
    counts = np.diff(starts, append=len(days))
    survey = np.repeat(np.arange(len(starts)), counts)
    centres = np.lexsort((values_mm, survey))[starts + (counts - 1) // 2]
    rate = _slower_rates(days[centres], values_mm[centres])[survey]

    def deviations_mm() -> Floats:
        moved_mm = rate * np.abs(days - days[centres][survey])
        return np.asarray(np.abs(values_mm - values_mm[centres][survey]) - moved_mm)

    is_logger = np.median(counts) >= LOGGER_READINGS
    tolerance_mm, scatter_mm = LEAST_SHOT_MM, 0.0
    if np.count_nonzero(counts > 1) >= LEAST_REPEATED_SURVEYS:
        scatter_mm = MEDIAN_TO_SD * float(np.median(np.abs(np.delete(deviations_mm(), centres))))
        most_mm = np.inf if is_logger else MOST_SHOT_MM
        tolerance_mm = min(max(tolerance_mm, SHOT_SD * scatter_mm), most_mm)
    disputed = np.unique(survey[deviations_mm() > tolerance_mm])
    agreed = np.delete(centres, disputed)
    for at in disputed[counts[disputed] < LOGGER_READINGS] if len(agreed) > 1 else ():
        shots = slice(starts[at], starts[at] + counts[at])
        expected_mm = _on_the_line(days[shots], days[agreed], values_mm[agreed])
        centres[at] = starts[at] + np.abs(values_mm[shots] - expected_mm).argmin()
    return deviations_mm() > tolerance_mm, scatter_mm if is_logger else 0.0


def _slower_rates(days: Floats, values_mm: Floats) -> Floats:
    """The rate in mm/d on the slower side of each survey: a rod extension may lie on the other."""
    if len(days) < 2:
        return np.zeros(len(days))
    rates = np.abs(np.diff(values_mm) / np.diff(days))
    return np.asarray(np.minimum(np.append(rates[:1], rates), np.append(rates, rates[-1:])))


def _on_the_line(days: Floats, known_days: Floats, known_mm: Floats) -> Floats:
    """On the straight line through the known readings either side, or the nearest two."""
    after = min(max(int(known_days.searchsorted(days[0])), 1), len(known_days) - 1)
    (day0, day1), (mm0, mm1) = (a[after - 1 : after + 1] for a in (known_days, known_mm))
    return np.asarray(mm0 + (mm1 - mm0) * (days - day0) / (day1 - day0))
