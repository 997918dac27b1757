"""Plates that stop short: a jammed rod, or last week's value copied forward."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import (
    ARRIVED_SD,
    COPIED_SD,
    CREEP_FACTOR,
    EXACT_MM,
    EXACT_ROUNDINGS,
    EXACT_SD,
    FITTED_DAYS,
    FITTED_READINGS,
    LEAST_CAUGHT_UP,
    LEAST_STILL_READINGS,
    LIFT_FACTOR,
    LIFT_SETTLEMENT_MM,
    MISSING_MM,
    MISSING_SD,
    MOST_CAUGHT_UP,
    MOVED_ROUNDINGS,
    MOVED_SD,
    NOISE_CORRELATION,
    SCATTERED_MM,
    SCATTERED_SD,
    SEASONAL_MM,
    SEASONAL_SHARE,
    STILL_SD,
    STOP_CHI_SQUARED,
    STRAYED_SD,
)
from settlewatch.cleaning.noise import median, medians
from settlewatch.cleaning.working_plate import WorkingPlate
from settlewatch.days import Floats
from settlewatch.departures import find_departures, has_heaved
from settlewatch.record import Record

# The grid of how much faster than its neighbours' a sound plate's rate may fade.
_EXTRA_DECAY_PER_DAY = np.array([-0.02, -0.012, -0.007, -0.003, 0, *np.geomspace(0.002, 0.12, 14)])


def repeats_a_value(plate: WorkingPlate) -> bool:
    """True if three readings in a row are equal."""
    same = plate.values_mm[1:] == plate.values_mm[:-1]
    return bool((same[1:] & same[:-1]).any())


def set_aside_copied_runs(plate: WorkingPlate, noise_mm: float) -> None:
    """Flag repeats of one value after which the plate caught up with its earlier pace."""
    days, values_mm, lifting = plate.days, plate.values_mm, plate.phases.may_be_lifting
    same = values_mm[1:] == values_mm[:-1]
    edges = np.flatnonzero(np.diff(np.concatenate([[False], same, [False]])))
    for first, last in edges.reshape(-1, 2).tolist():
        if last - first < 2 or first < 2 or last + 1 == len(days) or lifting[last + 1]:
            continue
        rate = min(np.diff(values_mm[first - 2 : first + 1]) / np.diff(days[first - 2 : first + 1]))
        missed_mm = rate * (days[last] - days[first])
        caught_up_mm = values_mm[last + 1] - values_mm[last] - rate * (days[last + 1] - days[last])
        if (
            min(missed_mm, caught_up_mm) > COPIED_SD * noise_mm
            and LEAST_CAUGHT_UP < caught_up_mm / missed_mm < MOST_CAUGHT_UP
        ):
            plate.set_aside(slice(first + 1, last + 1), "stuck")
    plate.select()


class Neighbours:
    """The records that a plate is compared with, on every day that the zone was read."""

    def __init__(
        self, records: Mapping[WorkingPlate, Record], chosen: Sequence[WorkingPlate]
    ) -> None:
        self._records, self._chosen = records, [d for d in chosen if len(records[d])]

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        days = np.unique(np.concatenate([record.days for record in self._records.values()]))
        records = (self._records[plate] for plate in self._chosen)
        return days, np.array([np.interp(days, r.days, r.settlement_mm) for r in records])

    def median_mm(self, plate: WorkingPlate, days: Floats, since: int) -> Floats:
        """The median of the others on these days, counted from one of them."""
        others = [row for row, other in enumerate(self._chosen) if other is not plate]
        alike = [row for row in others if self._chosen[row].load_group == plate.load_group]
        others = alike or others
        if not others:
            return np.zeros(len(days))
        all_days, table_mm = self._table
        others_mm = table_mm[others].T[all_days.searchsorted(days)]
        return medians(others_mm - others_mm[since])


def set_aside_stuck(plate: WorkingPlate, record: Record, neighbours: Neighbours) -> bool:
    """Flag a plate's last readings if it stands still where it should not. True if it does.

    A standstill that the seasons could explain is only listed, and left for the gates to weigh.
    """
    load = plate.load
    # Only a load that is known to be on gives a plate cause to move.
    may_rest = load.end_day is not None or (load.state == "loading" and not load.lifts)
    if may_rest or len(record) < LEAST_STILL_READINGS or has_heaved(record, plate.noise_mm):
        return False
    days, listed = record.days, []
    for stop, exactly in _stops(record.settlement_mm, plate.noise_mm):
        tail = plate.raw.days >= np.floor(days[stop]) + 1
        if len(days) - stop < LEAST_STILL_READINGS or plate.trusted[tail].any():
            continue
        others_mm = neighbours.median_mm(plate, days, stop)
        if _is_stuck(plate, record, stop, exactly, others_mm):
            return _flag(plate, days[stop], tail, others_mm[-1])
        least_mm = max(MOVED_SD * plate.noise_mm, MOVED_ROUNDINGS * plate.resolution_mm[-1])
        if others_mm[-1] > least_mm and _stopped_short(plate, record, stop, others_mm):
            seasonal_mm = max(SEASONAL_MM, SEASONAL_SHARE * record.settlement_mm[-1])
            if others_mm[-1] > seasonal_mm or (exactly and plate.resolution_mm[-1] < 1):
                return _flag(plate, days[stop], tail, others_mm[-1])
            listed = [messages.standstill(plate.name, days[stop], others_mm[-1])]
    plate.findings += listed
    return False


def _flag(plate: WorkingPlate, day: float, tail: NDArray[np.bool_], others_mm: float) -> bool:
    plate.flag[tail & (plate.flag == "")] = "stuck"
    plate.findings.append(messages.stuck(plate.name, day, others_mm))
    return True


def _is_stuck(
    plate: WorkingPlate, record: Record, stop: int, exactly: bool, others_mm: Floats
) -> bool:
    """Whether it stood still under new load, or left its curve to repeat one value."""
    least_mm = _least_mm(plate, exactly, record.settlement_mm[stop:])
    if others_mm[-1] > max(LIFT_SETTLEMENT_MM, LIFT_FACTOR * least_mm) and _loaded_since(
        plate, record, stop
    ):
        return True
    # Real readings never repeat exactly for long, unless they are coarsely rounded.
    if exactly and plate.resolution_mm[-1] <= 1 and plate.load.start_day is not None:
        window = record.between(plate.load.start_day)
        noise_mm = np.interp(window.days, plate.days, plate.reading_noise_mm)
        return any(not departure.sped_up for departure in find_departures(window, noise_mm))
    return False


def _stopped_short(plate: WorkingPlate, record: Record, stop: int, others_mm: Floats) -> bool:
    """Whether a dead stop fits far better than slowing sooner than the neighbours does."""
    if stop < 3:
        return False
    days = record.days
    first = max(min(int(days.searchsorted(days[stop] - FITTED_DAYS)), stop - FITTED_READINGS), 0)
    days, mm, stop = days[first:], record.settlement_mm[first:], stop - first
    curves = np.zeros((2 * len(_EXTRA_DECAY_PER_DAY), len(days)))
    ages = (days[1:] + days[:-1]) / 2 - days[stop]
    fading = np.exp(np.clip(-_EXTRA_DECAY_PER_DAY[:, None] * ages, -30, 8))
    # The neighbours' curve or a straight line, each fading at every one of those rates.
    moves = np.vstack([np.diff(others_mm[first:]) * fading, np.diff(days) * fading])
    curves[:, 1:] = moves.cumsum(axis=1)
    # Noise blurs the reading at which it stopped. The last of these never stops.
    stops = np.append(np.arange(stop - 1, min(stop + 4, len(days) - 3)), len(days) - 1)
    candidates = curves[:, np.minimum(np.arange(len(days)), stops[:, None])]
    # Noise is correlated, so fit what each reading adds to the last.
    candidates, mm = (a[..., 1:] - NOISE_CORRELATION * a[..., :-1] for a in (candidates, mm))
    candidates, mm = candidates - candidates.mean(axis=2, keepdims=True), mm - mm.mean()
    match = candidates @ mm
    scales = np.maximum(match, 0) / (np.einsum("ksn,ksn->ks", candidates, candidates) + 1e-12)
    misfits = mm @ mm - scales * match
    k, s = np.unravel_index(misfits[:, :-1].argmin(), misfits[:, :-1].shape)
    noise_mm = max(math.sqrt(max(misfits[k, s], 0) / (len(mm) - 3)), plate.noise_mm)
    missing_mm = scales[k, s] * (curves[k, -1] - curves[k, stops[s]])
    better = (misfits[:, -1].min() - misfits[k, s]) / noise_mm**2
    return bool(better > STOP_CHI_SQUARED and missing_mm > max(MISSING_SD * noise_mm, MISSING_MM))


def _stops(values_mm: Floats, noise_mm: float) -> Iterator[tuple[int, bool]]:
    """From which reading the plate stood still: exactly, and within its noise."""
    if values_mm[-1] == values_mm[-2]:
        moving = np.flatnonzero(values_mm != values_mm[-1])
        yield int(moving[-1]) + 1 if len(moving) else 0, True
    if values_mm[-1] - values_mm[-LEAST_STILL_READINGS] < STILL_SD * noise_mm:
        stop = len(values_mm) - LEAST_STILL_READINGS
        for _ in range(2):
            level_mm = median(values_mm[min(stop, len(values_mm) - LEAST_STILL_READINGS) :])
            stop = int((values_mm >= level_mm - ARRIVED_SD * noise_mm).argmax())
        if values_mm[stop:].max() < level_mm + STRAYED_SD * noise_mm:
            yield stop, False


def _least_mm(plate: WorkingPlate, exactly: bool, still_mm: Floats) -> float:
    """The least settlement whose absence cannot be put down to noise."""
    if exactly:
        return max(
            EXACT_MM, EXACT_SD * plate.noise_mm, EXACT_ROUNDINGS * float(plate.resolution_mm[-1])
        )
    third = len(still_mm) // 3
    crept_mm = float(still_mm[-third:].mean() - still_mm[:third].mean())
    return max(SCATTERED_SD * plate.noise_mm, SCATTERED_MM) + CREEP_FACTOR * max(crept_mm, 0.0)


def _loaded_since(plate: WorkingPlate, record: Record, stop: int) -> bool:
    """True if a lift ended after the plate stopped, or just before, or if it never moved."""
    return stop < 3 or any(
        lift.load_kpa > 0
        and record.days[stop - 3] < lift.end_day
        and lift.start_day < record.days[-3]
        for lift in plate.load.lifts
    )
