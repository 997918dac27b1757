"""Plates that stop short: a jammed rod, or last week's value copied forward."""

from collections.abc import Iterator, Sequence

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.spells import spells_of
from settlewatch.days import Floats
from settlewatch.record import Record

_LEAST_STILL_READINGS = 4
_LOOK_BACK_DAYS = 40.0


def set_aside_copied_runs(draft: Draft) -> None:
    """Flag repeats of one value after which the plate caught up with its earlier pace."""
    same = draft.values_mm[1:] == draft.values_mm[:-1]
    if not (same[1:] & same[:-1]).any():
        return
    days, values_mm = draft.days, draft.values_mm
    lifting = spells_of(days, draft.load).may_be_lifting
    edges = np.flatnonzero(np.diff(np.concatenate([[False], same, [False]])))
    for first, last in edges.reshape(-1, 2).tolist():
        if last - first < 2 or first < 2 or last + 1 == len(days) or lifting[last + 1]:
            continue
        rate = min(np.diff(values_mm[first - 2 : first + 1]) / np.diff(days[first - 2 : first + 1]))
        missed_mm = rate * (days[last] - days[first])
        caught_up_mm = values_mm[last + 1] - values_mm[last] - rate * (days[last + 1] - days[last])
        if min(missed_mm, caught_up_mm) > 4 * draft.noise_mm and 0.3 < caught_up_mm / missed_mm < 2:
            draft.set_aside(slice(first + 1, last + 1), "stuck")
    draft.select(np.flatnonzero(draft.flag == ""))


def set_aside_stuck(draft: Draft, record: Record, neighbours: Sequence[Record]) -> bool:
    """Flag a plate's last readings if it stands still where it should not."""
    load = draft.load
    # Only a load that is known to be on gives a plate cause to move.
    may_rest = load.end_day is not None or (load.state == "loading" and not load.lifts)
    if may_rest or len(record) < _LEAST_STILL_READINGS:
        return False
    days = record.days
    for stop, exactly in _stops(record.settlement_mm, draft.noise_mm):
        tail = draft.raw.days > days[stop]
        if len(days) - stop < _LEAST_STILL_READINGS or draft.trusted[tail].any():
            continue
        least_mm = _least_mm(draft, exactly, record.settlement_mm[stop:])
        # Noise may have lifted the first still reading, so reckon from the one before it.
        last = stop if exactly else max(stop - 1, 0)
        gained_mm = median(record.settlement_mm[-3:]) - record.settlement_mm[last]
        owed_mm, loaded = (
            _owed_mm(draft, record, last) - gained_mm,
            _loaded_since(draft, record, stop),
        )
        if owed_mm <= least_mm and not loaded:
            continue
        moves_mm = [other.at(days[-1]) - other.at(days[stop]) for other in neighbours if len(other)]
        others_mm = median(np.array(moves_mm or [0.0]))
        if (
            (loaded and others_mm > max(50.0, 4 * least_mm))
            or (owed_mm > least_mm and others_mm > 0.8 * least_mm)
            # Real readings never repeat exactly for long, whatever the neighbours do.
            or (exactly and owed_mm > 4 * least_mm)
        ):
            draft.flag[tail & (draft.flag == "")] = "stuck"
            draft.findings.append(messages.stuck(draft.name, days[stop], others_mm))
            return True
    return False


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
        return max(3.0, 2 * draft.noise_mm, 3 * draft.rounded_to_mm)
    third = len(still_mm) // 3
    crept_mm = float(still_mm[-third:].mean() - still_mm[:third].mean())
    return max(8 * draft.noise_mm, 12.0) + 4 * max(crept_mm, 0.0)


def _loaded_since(draft: Draft, record: Record, stop: int) -> bool:
    """Or it has never moved at all."""
    return stop < 3 or any(
        lift.load_kpa > 0 and record.days[stop] < lift.end_day and lift.start_day < record.days[-3]
        for lift in draft.load.lifts
    )


def _owed_mm(draft: Draft, record: Record, stop: int) -> float:
    """What the plate would have settled since it stopped, had it gone on slowing as before."""
    day = record.days[stop]
    since_day = max([record.days[0], *(x.end_day for x in draft.load.lifts if x.end_day < day)])
    if stop < 3:
        return 0.0
    span_days = min(_LOOK_BACK_DAYS, (day - min(since_day, record.days[stop - 2])) / 2)
    earlier_mm, later_mm = np.diff([record.at(day - back * span_days) for back in (2, 1, 0)])
    if min(earlier_mm, later_mm) <= 0:
        return 0.0
    ratio = min(later_mm / earlier_mm, 0.9)
    spans = (record.days[-1] - day) / span_days
    return float(later_mm * ratio * (1 - ratio**spans) / (1 - ratio))
