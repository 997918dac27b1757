"""Plates that stop short: a jammed rod, or last week's value copied forward."""

from collections.abc import Sequence

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.noise import median
from settlewatch.record import Record

_LEAST_STILL_READINGS = 4
_LOOK_BACK_DAYS = 40.0


def set_aside_copied_runs(draft: Draft) -> None:
    """Flag repeats of one value after which the plate caught up with its earlier pace."""
    same = draft.values_mm[1:] == draft.values_mm[:-1]
    if not (same[1:] & same[:-1]).any():
        return
    days, values_mm = draft.days, draft.values_mm
    edges = np.flatnonzero(np.diff(np.concatenate([[False], same, [False]])))
    for first, last in edges.reshape(-1, 2).tolist():
        if last - first < 2 or first < 2 or last + 1 == len(days):
            continue
        rate = (values_mm[first] - values_mm[first - 2]) / (days[first] - days[first - 2])
        missed_mm = rate * (days[last] - days[first])
        caught_up_mm = values_mm[last + 1] - values_mm[last] - rate * (days[last + 1] - days[last])
        if min(missed_mm, caught_up_mm) > 4 * draft.noise_mm and 0.3 < caught_up_mm / missed_mm < 2:
            draft.set_aside(slice(first + 1, last + 1), "stuck")
    draft.select(np.flatnonzero(draft.flag == ""))


def set_aside_stuck(draft: Draft, record: Record, neighbours: Sequence[Record]) -> bool:
    """Flag a plate's last readings if it stands still where it should not."""
    if len(record) < _LEAST_STILL_READINGS or draft.load.end_day is not None:
        return False
    days, values_mm = record.days, record.settlement_mm
    level_mm = median(values_mm[-_LEAST_STILL_READINGS:])
    for band_mm in (0.0, 3 * draft.noise_mm):
        moving = np.flatnonzero(np.abs(values_mm - level_mm) > band_mm)
        stop = int(moving[-1]) + 1 if len(moving) else 0
        if (
            len(days) - stop < _LEAST_STILL_READINGS
            or draft.trusted[draft.raw.days > days[stop]].any()
        ):
            continue
        others = [other for other in neighbours if other is not record and len(other)]
        others_mm = median(np.array([o.at(days[-1]) - o.at(days[stop]) for o in others] or [0.0]))
        if _should_have_moved(draft, record, stop, band_mm, others_mm):
            draft.flag[(draft.raw.days > days[stop]) & (draft.flag == "")] = "stuck"
            draft.findings.append(messages.stuck(draft.name, days[stop], others_mm))
            return True
    return False


def _should_have_moved(
    draft: Draft, record: Record, stop: int, band_mm: float, others_mm: float
) -> bool:
    noise_mm, day = draft.noise_mm, record.days[stop]
    loaded_since = stop < 3 or any(
        lift.load_kpa > 0 and day < lift.start_day < record.days[-3] for lift in draft.load.lifts
    )
    if loaded_since and others_mm > max(50.0, 20 * noise_mm):
        return True
    owed_mm = _owed_mm(draft, record, stop)
    if band_mm:
        return owed_mm > 2 * band_mm + 4 * noise_mm and others_mm > 4 * noise_mm
    # Real readings never repeat exactly for long, so this needs less, or no neighbour at all.
    least_mm = max(3.0, 2 * noise_mm, 3 * draft.rounded_to_mm)
    return min(owed_mm, others_mm) > least_mm or owed_mm > 4 * least_mm


def _owed_mm(draft: Draft, record: Record, stop: int) -> float:
    """What the plate would have settled since it stopped, had it gone on slowing as before."""
    day = record.days[stop]
    since_day = max([record.days[0], *(x.end_day for x in draft.load.lifts if x.end_day < day)])
    span_days = min(_LOOK_BACK_DAYS, (day - since_day) / 2)
    if stop < 3 or span_days <= 0:
        return 0.0
    earlier_mm, later_mm = np.diff([record.at(day - back * span_days) for back in (2, 1, 0)])
    if min(earlier_mm, later_mm) <= 0:
        return 0.0
    ratio = min(later_mm / earlier_mm, 0.9)
    spans = (record.days[-1] - day) / span_days
    return float(later_mm * ratio * (1 - ratio**spans) / (1 - ratio))
