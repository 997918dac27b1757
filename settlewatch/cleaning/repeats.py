"""Several readings in one day: repeated shots, a logger's record, or values that conflict."""

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

# From this many readings a day, a record is a logger's and its median can be trusted.
_LOGGER_READINGS = 5
# Two shots of one rod agree within about 3 mm. Beyond 15 mm they conflict, however often.
_LEAST_TOLERANCE_MM, _MOST_SHOT_TOLERANCE_MM = 3.0, 15.0
_TOLERANCE_SD = 5.0
# With fewer repeated surveys than this, their scatter is too little known to widen the tolerance.
_LEAST_REPEATED_SURVEYS = 5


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
        if before >= _LOGGER_READINGS and last < 0.75 * before:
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
    rates = np.abs(np.diff(values_mm[centres]) / np.diff(days[centres]))
    # The slower side, since a rod extension may lie on the other.
    rate = (
        np.minimum(np.append(rates[:1], rates), np.append(rates, rates[-1:])).take(
            survey, mode="clip"
        )
        if len(rates)
        else 0.0
    )

    def apart_mm() -> Floats:
        moved_mm = rate * np.abs(days - days[centres][survey])
        return np.asarray(np.abs(values_mm - values_mm[centres][survey]) - moved_mm)

    is_logger = np.median(counts) >= _LOGGER_READINGS
    tolerance_mm, scatter_mm = _LEAST_TOLERANCE_MM, 0.0
    if np.count_nonzero(counts > 1) >= _LEAST_REPEATED_SURVEYS:
        scatter_mm = 1.4826 * float(np.median(np.abs(np.delete(apart_mm(), centres))))
        most_mm = np.inf if is_logger else _MOST_SHOT_TOLERANCE_MM
        tolerance_mm = min(max(tolerance_mm, _TOLERANCE_SD * scatter_mm), most_mm)
    disputed = np.unique(survey[apart_mm() > tolerance_mm])
    agreed = np.delete(centres, disputed)
    for at in disputed[counts[disputed] < _LOGGER_READINGS] if len(agreed) > 1 else ():
        rivals = slice(starts[at], starts[at] + counts[at])
        expected_mm = _on_the_line(days[rivals], days[agreed], values_mm[agreed])
        centres[at] = starts[at] + np.abs(values_mm[rivals] - expected_mm).argmin()
    return apart_mm() > tolerance_mm, scatter_mm if is_logger else 0.0


def _on_the_line(days: Floats, known_days: Floats, known_mm: Floats) -> Floats:
    """On the straight line through the known readings either side, or the nearest two."""
    after = min(max(int(known_days.searchsorted(days[0])), 1), len(known_days) - 1)
    (day0, day1), (mm0, mm1) = (a[after - 1 : after + 1] for a in (known_days, known_mm))
    return np.asarray(mm0 + (mm1 - mm0) * (days - day0) / (day1 - day0))
