"""The load history that fill heights or ground levels give."""

from dataclasses import replace

import numpy as np

from settlewatch.days import Floats, to_date
from settlewatch.language import tr
from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.loading.plan import LoadPlan
from settlewatch.loading.steps import Heights, Step, find_steps
from settlewatch.record import Record

_NO_FILL_M = 0.1
# A smaller drop may be regrading, so it holds the zone and does not close it.
_UNLOADING_SHARE = 0.15
_UNLOADING_M = 1.0


def fill_history(
    days: Floats,
    height_m: Floats,
    is_ground: bool,
    plan: LoadPlan,
    full_day: float | None,
    settled: Record | None,
) -> LoadHistory | None:
    """What a record of fill height or of ground level says, or None if it shows no load.

    `full_day` is the day of full load that the plan gives, if it has passed.
    """
    days, height_m = _from_first_sound(days, height_m)
    heights = _rise_of_ground(days, height_m, settled) if is_ground else Heights(days, height_m)
    steps = find_steps(heights, plan.fill_tolerance_m)
    first_day, first_m = float(heights.days[0]), float(heights.height_m[0])
    if first_m > _NO_FILL_M:
        steps = _with_first_fill(steps, first_day, first_m)
    if not steps:
        return None
    weight = plan.unit_weight_kn_m3
    lifts = tuple(Lift(s.start_day, s.end_day, (s.to_m - s.from_m) * weight) for s in steps)
    if full_day is not None:
        # A lift first seen at the survey after the given date was placed by that date.
        seen = heights.days[min(int(heights.days.searchsorted(full_day)), len(heights.days) - 1)]
        steps = [s for s in steps if (s.end_day > seen if s.rises else s.end_day > full_day)]
    top, drops = _last_loading(steps)
    history = LoadHistory("constant", lifts, top.end_day if top else full_day)
    if drops:
        return _after_drop(history, drops)
    if top and (rose_day := _still_rising(heights, top)) is not None:
        reason = tr(
            "the fill was still rising on {date}. If it is complete, read it again or give "
            "full_load_date.",
            date=to_date(rose_day).isoformat(),
        )
        return LoadHistory("loading", lifts, reason=reason)
    return history


def _still_rising(heights: Heights, top: Step) -> float | None:
    """The day of the last rise, unless the readings since show that filling has stopped."""
    height_m, newest_day = heights.height_m, float(heights.days[-1])
    if top.may_continue(newest_day):
        return top.end_day
    if heights.is_ground or height_m[-1] <= height_m[-2]:
        return None
    # Filling too slow to make a step shows as a rise at every reading, which wander never does.
    since = height_m[max(0, min(int(heights.days.searchsorted(top.end_day)), len(height_m) - 8)) :]
    return newest_day if (since[1:] > since[:-1]).all() else None


def _rise_of_ground(days: Floats, ground_m: Floats, settled: Record | None) -> Heights:
    """Ground sinks with the plate, so the plate's settlement is added back where it is known."""
    if settled is None or not len(settled):
        return Heights(days, ground_m - ground_m[0], is_ground=True)
    sunk_m = np.interp(days, settled.days, settled.settlement_mm) / 1000
    return Heights(days, ground_m + sunk_m - (ground_m[0] + sunk_m[0]), True, sunk_m)


def _from_first_sound(days: Floats, height_m: Floats) -> tuple[Floats, Floats]:
    """Leave out a first reading far above the next two: a typo, and not a load that came off."""
    if len(days) > 2 and height_m[0] - max(height_m[1], height_m[2]) > 2 * _NO_FILL_M:
        return days[1:], height_m[1:]
    return days, height_m


def _with_first_fill(steps: list[Step], day: float, height_m: float) -> list[Step]:
    """Fill that was there at the first reading counts as placed on that day."""
    return [Step(day, day, 0.0, steps[0].from_m if steps else height_m, 0.0), *steps]


def _last_loading(steps: list[Step]) -> tuple[Step | None, list[Step]]:
    """The last lift of the preload, and the drops since.

    Fill placed after unloading, such as a pavement, is a new preload only once it is back near
    the earlier height.
    """
    top: Step | None = None
    drops: list[Step] = []
    for step in steps:
        if not step.rises:
            drops.append(step)
        elif not drops or step.to_m > drops[0].from_m - _unloading_m(drops[0]):
            top, drops = step, []
    return top, drops


def _unloading_m(drop: Step) -> float:
    share_m = _UNLOADING_SHARE * drop.from_m
    return min(_UNLOADING_M, max(share_m, 2 * drop.tolerance_m))


def _after_drop(history: LoadHistory, drops: list[Step]) -> LoadHistory:
    first = drops[0]
    fell_m = first.from_m - min(drop.to_m for drop in drops)
    date = to_date(first.end_day).isoformat()
    history = replace(history, end_day=first.start_day)
    if first.readings == 1 and len(drops) == 1:
        reason = tr(
            "the fill reads {drop:.1f} m lower on {date}. Check that reading, or give "
            "unloaded_date if the load has come off.",
            drop=fell_m,
            date=date,
        )
        # Until it is confirmed it is no lift, so it excuses no jump in the plate's readings.
        return replace(history, state="unconfirmed", lifts=history.lifts[:-1], reason=reason)
    if fell_m >= _unloading_m(first):
        reason = tr("{drop:.1f} m of fill had come off by {date}.", drop=fell_m, date=date)
        return replace(history, state="unloaded", reason=reason)
    reason = tr(
        "the fill has been {drop:.1f} m lower since {date}. Give unloaded_date if unloading has "
        "begun, or that date as full_load_date if this is now the full load.",
        drop=fell_m,
        date=date,
    )
    return replace(history, state="unconfirmed", reason=reason)
