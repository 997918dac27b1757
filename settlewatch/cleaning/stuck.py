"""Plates that stop short: a jammed rod, or last week's value copied forward."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.noise import median, medians
from settlewatch.days import Floats
from settlewatch.departures import find_departures, has_heaved
from settlewatch.record import Record

_LEAST_STILL_READINGS = 4
# How much faster than its neighbours' a sound plate's rate may fade.
_SOONER_PER_DAY = np.array([-0.02, -0.012, -0.007, -0.003, 0, *np.geomspace(0.002, 0.12, 14)])
_LINGERS = 0.6
_FITTED_DAYS = 120.0
# In variances of the noise, how much better a dead stop must fit.
_CLEARLY_BETTER = 12.0
# The seasons alone move a finished plate by up to this share against its neighbours: a judgement.
_SEASONAL_SHARE = 0.02


def repeats_a_value(draft: Draft) -> bool:
    """Three times in a row."""
    same = draft.values_mm[1:] == draft.values_mm[:-1]
    return bool((same[1:] & same[:-1]).any())


def set_aside_copied_runs(draft: Draft, noise_mm: float) -> None:
    """Flag repeats of one value after which the plate caught up with its earlier pace."""
    days, values_mm, lifting = draft.days, draft.values_mm, draft.spells.may_be_lifting
    same = values_mm[1:] == values_mm[:-1]
    edges = np.flatnonzero(np.diff(np.concatenate([[False], same, [False]])))
    for first, last in edges.reshape(-1, 2).tolist():
        if last - first < 2 or first < 2 or last + 1 == len(days) or lifting[last + 1]:
            continue
        rate = min(np.diff(values_mm[first - 2 : first + 1]) / np.diff(days[first - 2 : first + 1]))
        missed_mm = rate * (days[last] - days[first])
        caught_up_mm = values_mm[last + 1] - values_mm[last] - rate * (days[last + 1] - days[last])
        if min(missed_mm, caught_up_mm) > 4 * noise_mm and 0.3 < caught_up_mm / missed_mm < 2:
            draft.set_aside(slice(first + 1, last + 1), "stuck")
    draft.select()


class Neighbours:
    """The records that a plate is compared with, on every day that the zone was read."""

    def __init__(self, records: Mapping[Draft, Record], chosen: Sequence[Draft]) -> None:
        self._records, self._chosen = records, [d for d in chosen if len(records[d])]

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        days = np.unique(np.concatenate([record.days for record in self._records.values()]))
        records = (self._records[draft] for draft in self._chosen)
        return days, np.array([np.interp(days, r.days, r.settlement_mm) for r in records])

    def settled_mm(self, draft: Draft, days: Floats, since: int) -> Floats:
        """The median of the others on these days, counted from one of them."""
        others = [row for row, other in enumerate(self._chosen) if other is not draft]
        alike = [row for row in others if self._chosen[row].load_group == draft.load_group]
        others = alike or others
        if not others:
            return np.zeros(len(days))
        all_days, table_mm = self._table
        others_mm = table_mm[others].T[all_days.searchsorted(days)]
        return medians(others_mm - others_mm[since])


def set_aside_stuck(draft: Draft, record: Record, neighbours: Neighbours) -> bool:
    """Flag a plate's last readings if it stands still where it should not."""
    load = draft.load
    # Only a load that is known to be on gives a plate cause to move.
    may_rest = load.end_day is not None or (load.state == "loading" and not load.lifts)
    if may_rest or len(record) < _LEAST_STILL_READINGS or has_heaved(record, draft.noise_mm):
        return False
    days = record.days
    for stop, exactly in _stops(record.settlement_mm, draft.noise_mm):
        tail = draft.raw.days >= np.floor(days[stop]) + 1
        if len(days) - stop < _LEAST_STILL_READINGS or draft.trusted[tail].any():
            continue
        others_mm = neighbours.settled_mm(draft, days, stop)
        if _is_stuck(draft, record, stop, exactly, others_mm):
            draft.flag[tail & (draft.flag == "")] = "stuck"
            draft.findings.append(messages.stuck(draft.name, days[stop], others_mm[-1]))
            return True
    return False


def _is_stuck(draft: Draft, record: Record, stop: int, exactly: bool, others_mm: Floats) -> bool:
    """Whether it stood still under new load, or stopped dead where its neighbours did not."""
    least_mm = _least_mm(draft, exactly, record.settlement_mm[stop:])
    if others_mm[-1] > max(50.0, 4 * least_mm) and _loaded_since(draft, record, stop):
        return True
    # Real readings never repeat exactly for long, unless they are coarsely rounded.
    if exactly and draft.resolution_mm[-1] <= 1 and draft.load.start_day is not None:
        window = record.between(draft.load.start_day)
        noise_mm = np.interp(window.days, draft.days, draft.reading_noise_mm)
        if any(not departure.sped_up for departure in find_departures(window, noise_mm)):
            return True
    clear_mm = max(
        3 * draft.noise_mm, 2 * draft.resolution_mm[-1], _SEASONAL_SHARE * record.settlement_mm[-1]
    )
    return bool(others_mm[-1] > clear_mm) and _stopped_short(draft, record, stop, others_mm)


def _stopped_short(draft: Draft, record: Record, stop: int, others_mm: Floats) -> bool:
    """Whether a dead stop fits far better than slowing sooner than the neighbours does."""
    if stop < 3:
        return False
    days = record.days
    first = max(min(int(days.searchsorted(days[stop] - _FITTED_DAYS)), stop - 8), 0)
    days, mm, stop = days[first:], record.settlement_mm[first:], stop - first
    curves = np.zeros((2 * len(_SOONER_PER_DAY), len(days)))
    ages = (days[1:] + days[:-1]) / 2 - days[stop]
    fading = np.exp(np.clip(-_SOONER_PER_DAY[:, None] * ages, -30, 8))
    # The neighbours' curve or a straight line, each fading at every one of those rates.
    moves = np.vstack([np.diff(others_mm[first:]) * fading, np.diff(days) * fading])
    curves[:, 1:] = moves.cumsum(axis=1)
    # Noise blurs the reading at which it stopped. The last of these never stops.
    stops = np.append(np.arange(stop - 1, min(stop + 4, len(days) - 3)), len(days) - 1)
    trials = curves[:, np.minimum(np.arange(len(days)), stops[:, None])]
    # Noise lingers, so fit what each reading adds to the last.
    trials, mm = (a[..., 1:] - _LINGERS * a[..., :-1] for a in (trials, mm))
    trials, mm = trials - trials.mean(axis=2, keepdims=True), mm - mm.mean()
    match = trials @ mm
    sizes = np.maximum(match, 0) / (np.einsum("ksn,ksn->ks", trials, trials) + 1e-12)
    misfits = mm @ mm - sizes * match
    k, s = np.unravel_index(misfits[:, :-1].argmin(), misfits[:, :-1].shape)
    noise_mm = max(math.sqrt(max(misfits[k, s], 0) / (len(mm) - 3)), draft.noise_mm)
    owed_mm = sizes[k, s] * (curves[k, -1] - curves[k, stops[s]])
    better = (misfits[:, -1].min() - misfits[k, s]) / noise_mm**2
    return bool(better > _CLEARLY_BETTER and owed_mm > max(6 * noise_mm, 8))


def _stops(values_mm: Floats, noise_mm: float) -> Iterator[tuple[int, bool]]:
    """From which reading the plate stood still: exactly, and within its noise."""
    if values_mm[-1] == values_mm[-2]:
        moving = np.flatnonzero(values_mm != values_mm[-1])
        yield int(moving[-1]) + 1 if len(moving) else 0, True
    if values_mm[-1] - values_mm[-_LEAST_STILL_READINGS] < 5 * noise_mm:
        stop = len(values_mm) - _LEAST_STILL_READINGS
        for _ in range(2):
            level_mm = median(values_mm[min(stop, len(values_mm) - _LEAST_STILL_READINGS) :])
            stop = int((values_mm >= level_mm - 2 * noise_mm).argmax())
        if values_mm[stop:].max() < level_mm + 6 * noise_mm:
            yield stop, False


def _least_mm(draft: Draft, exactly: bool, still_mm: Floats) -> float:
    """The least settlement whose absence cannot be put down to noise."""
    if exactly:
        return max(3.0, 2 * draft.noise_mm, 3 * float(draft.resolution_mm[-1]))
    third = len(still_mm) // 3
    crept_mm = float(still_mm[-third:].mean() - still_mm[:third].mean())
    return max(8 * draft.noise_mm, 12.0) + 4 * max(crept_mm, 0.0)


def _loaded_since(draft: Draft, record: Record, stop: int) -> bool:
    """True if a lift ended after the plate stopped, or just before, or if it never moved."""
    return stop < 3 or any(
        lift.load_kpa > 0
        and record.days[stop - 3] < lift.end_day
        and lift.start_day < record.days[-3]
        for lift in draft.load.lifts
    )
