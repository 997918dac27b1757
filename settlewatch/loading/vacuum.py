"""The load history that vacuum readings give."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats, to_date
from settlewatch.language import tr
from settlewatch.loading.history import Lift, LoadHistory

_PUMPS_OFF_KPA = 10.0
# Shares of the vacuum held. The gap between them stops a leaking seal passing as a repaired one.
_LOST_SHARE = 0.9
_RESTORED_SHARE = 0.95
_STEADY_DAYS = 7.0
_LONG_OUTAGE_DAYS = 10.0
_MONTH_DAYS = 30.0


@dataclass(frozen=True)
class _Outage:
    """Readings `first` to `back - 1` fall short of `held_kpa`. `back` is None until they stop.

    Attributes:
        out_days: For how long it disturbed the settlement. Zero for a dip that was only just
            under the vacuum required, and for a single low reading, which may be a typo.
        settled_lower: It ended in a steady vacuum that is enough, but lower than before.
    """

    first: int
    back: int | None
    held_kpa: float
    out_days: float
    settled_lower: bool

    @property
    def recovery_days(self) -> float:
        return min(2 * self.out_days, _MONTH_DAYS)


def vacuum_history(
    days: Floats, kpa: Floats, required_kpa: float | None, full_day: float | None
) -> LoadHistory | None:
    """What a record of vacuum says, or None if none was applied or required.

    `full_day` is the day of full load that the plan gives, if it has passed.
    """
    # The highest that two readings in a row reach, which one typo cannot raise.
    peak_kpa = float(np.minimum(kpa[1:], kpa[:-1]).max() if len(kpa) > 1 else kpa[0])
    if required_kpa is None and max(peak_kpa, kpa[-1]) < _PUMPS_OFF_KPA:
        return None
    if peak_kpa < (required_kpa or _PUMPS_OFF_KPA):
        return _not_reached(days, kpa, required_kpa, full_day)
    reached = _first_at(kpa, max(_LOST_SHARE * peak_kpa, required_kpa or 0.0))
    held_kpa = _held(days, kpa, reached)
    idle = np.flatnonzero(kpa[:reached] < _PUMPS_OFF_KPA)
    reached_day, newest_day = float(days[reached]), float(days[-1])
    lifts = (Lift(float(days[idle[-1] if len(idle) else 0]), reached_day, held_kpa),)
    given = full_day is not None and reached <= days.searchsorted(full_day)
    rising = newest_day - reached_day < _STEADY_DAYS and kpa[-1] >= _LOST_SHARE * held_kpa
    if (rising and not given) or kpa[-1] * _LOST_SHARE > peak_kpa:
        return LoadHistory("loading", lifts, reason=_rising(days, kpa))
    history = LoadHistory(
        "constant", lifts, full_day if given else reached_day, None, (), newest_day
    )
    if required_kpa is not None and not given:
        counted_day = float(days[_first_at(kpa, required_kpa)])
        history = replace(history, counted_from_day=counted_day)
    outages = _outages(days, kpa, reached, held_kpa, required_kpa)
    if outages or required_kpa is not None:
        enough_kpa = required_kpa or _LOST_SHARE * min(o.held_kpa for o in outages)
        history = replace(history, lapses=_lapses(days, kpa, enough_kpa))
    for outage in outages:
        history = _after_outage(history, days, kpa, outage)
    return history


def _first_at(kpa: Floats, level_kpa: float) -> int:
    """The first reading at this level that the next one bears out."""
    at = kpa >= level_kpa
    return int((at[:-1] & at[1:]).argmax()) if len(at) > 1 else 0


def _median(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])


def _held(days: Floats, kpa: Floats, first: int) -> float:
    """The usual vacuum in the month from reading `first`, outages aside."""
    month = kpa[first : days.searchsorted(days[first] + _MONTH_DAYS, "right")]
    return _median(month[month >= _LOST_SHARE * month[:2].min()])


def _rising(days: Floats, kpa: Floats) -> str:
    return tr(
        "the vacuum is still building up: {vacuum:.0f} kPa on {date}.",
        vacuum=kpa[-1],
        date=to_date(days[-1]).isoformat(),
    )


def _not_reached(
    days: Floats, kpa: Floats, required_kpa: float | None, full_day: float | None
) -> LoadHistory:
    if required_kpa is None:
        return LoadHistory("loading", reason=_rising(days, kpa))
    reason = tr(
        "the vacuum has not yet held the {required:.0f} kPa required: {vacuum:.0f} kPa on {date}.",
        required=required_kpa,
        vacuum=kpa[-1],
        date=to_date(days[-1]).isoformat(),
    )
    overdue = full_day is not None and days[-1] > full_day and kpa[-1] < required_kpa
    return LoadHistory("vacuum_lost" if overdue else "loading", reason=reason)


def _outages(
    days: Floats, kpa: Floats, at: int, held_kpa: float, required_kpa: float | None
) -> list[_Outage]:
    """Each fall below the vacuum required, or well below that held, from reading `at` on."""
    outages: list[_Outage] = []
    while (low := kpa[at:] < max(_LOST_SHARE * held_kpa, required_kpa or 0.0)).any():
        first = at + int(low.argmax())
        month = kpa[max(at, min(first - 1, days.searchsorted(days[first] - _MONTH_DAYS))) : first]
        before_kpa = _median(month) if len(month) > 2 else held_kpa
        restored = kpa[first:] >= max(
            _RESTORED_SHARE * before_kpa, _LOST_SHARE * held_kpa, required_kpa or 0.0
        )
        back = first + int(restored.argmax()) if restored.any() else None
        enough_kpa = required_kpa or _LOST_SHARE * held_kpa
        lower = _steady_from(days[first:back], kpa[first:back], enough_kpa)
        if lower is not None:
            back = first + lower
        deep = np.count_nonzero(kpa[first:back] < _LOST_SHARE * held_kpa) > 1
        out_days = float(days[-1 if back is None else back] - days[first]) if deep else 0.0
        if outages and days[first] < days[at - 1] + outages[-1].recovery_days:
            # The ground had not recovered from the outage before, so the two are one.
            earlier = outages.pop()
            first, before_kpa = earlier.first, earlier.held_kpa
            out_days += earlier.out_days
        outages.append(_Outage(first, back, before_kpa, out_days, lower is not None))
        if back is None:
            break
        if lower is not None:
            held_kpa = _held(days, kpa, back)
        at = back + 1
    return outages


def _steady_from(days: Floats, kpa: Floats, enough_kpa: float) -> int | None:
    """The start of the first month of a lower vacuum that is still enough."""
    if days[-1] - days[0] < _MONTH_DAYS:
        return None
    for first, end in _runs(kpa >= enough_kpa):
        if days[end - 1] - days[first] >= _MONTH_DAYS:
            return first
    return None


def _runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """(first, one past the last) of each run of True."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _lapses(days: Floats, kpa: Floats, enough_kpa: float) -> tuple[tuple[float, float], ...]:
    """The spells below `enough_kpa` once it was reached, each end midway between two readings."""
    last = len(days) - 1
    reached = _first_at(kpa, enough_kpa)
    return tuple(
        (float(days[first - 1] + days[first]) / 2, float(days[end - 1] + days[min(end, last)]) / 2)
        for first, end in _runs(kpa < enough_kpa)
        if first > reached
    )


def _after_outage(history: LoadHistory, days: Floats, kpa: Floats, outage: _Outage) -> LoadHistory:
    """Hold the zone until the ground has recovered. A long outage restarts the fits."""
    lost_day, newest_day = float(days[outage.first]), float(days[-1])
    end_day = float(days[outage.first - 1]) if history.end_day is None else history.end_day
    date = to_date(lost_day).isoformat()
    if outage.back is None:
        lapses = (*(x for x in history.lapses if x[0] < end_day), (end_day, newest_day))
        history = replace(history, end_day=end_day, lapses=lapses)
        running = np.flatnonzero(kpa >= _PUMPS_OFF_KPA)
        off = int(running[-1]) + 1 if len(running) else outage.first
        if off < len(days) and newest_day - days[off] >= _STEADY_DAYS:
            lifts = (*history.lifts, Lift(end_day, float(days[off]), -outage.held_kpa))
            date = to_date(days[off]).isoformat()
            reason = tr("the pumps have been off since {date}.", date=date)
            return replace(history, state="unloaded", lifts=lifts, reason=reason)
        reason = tr(
            "the vacuum fell on {date} and is {vacuum:.0f} kPa, against {held:.0f} kPa before. "
            "Check the pumps and the seal, or give unloaded_date if they are off for good.",
            date=date,
            vacuum=kpa[-1],
            held=outage.held_kpa,
        )
        return replace(history, state="vacuum_lost", reason=reason)
    back_day = float(days[outage.back])
    recovered_day = back_day + outage.recovery_days
    if newest_day < recovered_day:
        reason = tr(
            "the vacuum fell on {date} and is back. The ground needs until {until} to recover.",
            date=date,
            until=to_date(math.ceil(recovered_day)).isoformat(),
        )
        return replace(history, state="vacuum_lost", end_day=end_day, reason=reason)
    restarts = outage.settled_lower or outage.out_days > _LONG_OUTAGE_DAYS
    return history.restarted(back_day) if restarts else history
