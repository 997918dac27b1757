"""Readings that are off the curve at their own date, and on it at one that is easily confused."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import LEAST_SWAPS, LIKELY_DATE_DAYS, OFF_CURVE_MM, ON_CURVE_MM
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.plates import Finding, RawPlate
from settlewatch.days import Floats, to_date, to_day

_SWAPPED = "day_month_swapped"


class Misdated(NamedTuple):
    """For each plate, which of its readings have a wrong date (None if none), and the findings."""

    masks: list[NDArray[np.bool_] | None]
    findings: list[Finding]


def find_misdated(
    plates: Sequence[RawPlate], read_mm: Sequence[Floats], corrections: Sequence[Correction]
) -> Misdated:
    """Find mistyped years, and swapped days and months. Most plates read that day must agree."""
    votes: dict[tuple[float, float, str], list[str]] = defaultdict(list)
    for plate, values_mm in zip(plates, read_mm, strict=True):
        answered = [c for c in corrections if c.action == "restore" and c.concerns(plate.name)]
        for day, likely_day, kind in _candidates(np.floor(plate.days), values_mm):
            if not any(correction.covers(day) for correction in answered):
                votes[day, likely_day, kind].append(plate.name)
    if not votes:
        return Misdated([None] * len(plates), [])
    dates = [np.floor(plate.days) for plate in plates]
    wrong = sorted(
        (*key, names)
        for key, names in votes.items()
        if 2 * len(names) > sum(key[0] in d for d in dates)
    )
    findings = [
        messages.wrong_date(names[0] if len(names) == 1 else "", day, likely_day, kind)
        for day, likely_day, kind, names in wrong
    ]
    wrong_days = {day for day, *_ in wrong}
    swaps = [(day, likely_day) for day, likely_day, kind, _ in wrong if kind == _SWAPPED]
    if len(swaps) >= LEAST_SWAPS:
        # Where the curve is flat a swap cannot be seen, so no such date can be trusted.
        wrong_days |= {day for day in np.unique(np.concatenate(dates)) if _swapped(day)}
        findings = [f for f in findings if f.kind != _SWAPPED] + [messages.swapped_dates(swaps)]
    return Misdated([np.isin(days, list(wrong_days)) for days in dates], findings)


def _candidates(days: Floats, values_mm: Floats) -> Iterator[tuple[float, float, str]]:
    """Yield (day as written, likely day, kind of mistake) for one plate's misdated readings."""
    if len(days) < 6 or (np.maximum.accumulate(values_mm) - values_mm).max() < OFF_CURVE_MM:
        return
    days, first = np.unique(days, return_index=True)
    values_mm = values_mm[first]
    sound = _longest_non_decreasing(values_mm)
    sound_days, sound_mm = days[sound], values_mm[sound]
    if len(sound) < 4:
        return
    off_mm = np.abs(values_mm - np.interp(days, sound_days, sound_mm))
    # The newest surveys may be the misdated ones, so the curve goes on a little at its last rate.
    rate = (sound_mm[-1] - sound_mm[-3]) / (sound_days[-1] - sound_days[-3])
    for at in np.flatnonzero(off_mm > OFF_CURVE_MM).tolist():
        for likely_day, kind in _likely_dates(days[at]):
            after = int(sound_days.searchsorted(likely_day))
            if (
                after == 0
                or likely_day in sound_days
                or likely_day > sound_days[-1] + LIKELY_DATE_DAYS
            ):
                continue
            low_mm = sound_mm[after - 1]
            high_mm = low_mm + rate * (likely_day - sound_days[-1])
            high_mm = sound_mm[after] if after < len(sound) else high_mm
            if low_mm - ON_CURVE_MM <= values_mm[at] <= high_mm + ON_CURVE_MM:
                yield float(days[at]), likely_day, kind
                break


def _longest_non_decreasing(values_mm: Floats) -> list[int]:
    """The most readings that never rise: the longest non-decreasing subsequence, by patience."""
    tops_mm: list[float] = []
    tops: list[int] = []
    earlier = []
    for at, value_mm in enumerate(values_mm.tolist()):
        pile = bisect_right(tops_mm, value_mm)
        earlier.append(tops[pile - 1] if pile else -1)
        if pile < len(tops):
            tops_mm[pile], tops[pile] = value_mm, at
        else:
            tops_mm.append(value_mm)
            tops.append(at)
    run = [tops[-1]]
    while earlier[run[-1]] >= 0:
        run.append(earlier[run[-1]])
    return run[::-1]


def _likely_dates(day: float) -> Iterator[tuple[float, str]]:
    """The days that may have been meant by a written one, each with its kind of mistake."""
    date = to_date(day)
    for years in (1, -1, 10, 2):
        with suppress(ValueError):  # 29 February
            yield to_day(date.replace(year=date.year + years)), "wrong_year"
    if swapped_day := _swapped(day):
        yield swapped_day, _SWAPPED


def _swapped(day: float) -> float | None:
    """The day with its day and month exchanged, if that is another date."""
    date = to_date(day)
    if date.day > 12 or date.day == date.month:
        return None
    return to_day(date.replace(month=date.day, day=date.month))
