"""One load history from the plan and from every record of fill, ground level and vacuum."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from settlewatch.days import to_date, to_day
from settlewatch.language import tr
from settlewatch.loading.agreement import disagreements
from settlewatch.loading.history import NO_LOAD, Lift, LoadHistory, LoadReadings, LoadState
from settlewatch.loading.plan import LoadPlan
from settlewatch.loading.records import LoadRecord, in_force, joint_lifts, load_records
from settlewatch.record import Record

# Where the sources disagree, the earlier state here stands.
_PRECEDENCE: tuple[LoadState, ...] = (
    "unloaded",
    "vacuum_lost",
    "unconfirmed",
    "loading",
    "unknown",
    "constant",
)


def load_history(
    readings: LoadReadings,
    plan: LoadPlan,
    as_of_day: float,
    settled: Record | None = None,
    zone_readings: LoadReadings = NO_LOAD,
) -> LoadHistory:
    """Find the lifts, the last constant-load period and the state of the load.

    Args:
        readings: The load as read at the plate up to `as_of_day`. Any quantity may be missing.
        plan: Its date of full load stands, unless the readings show a later lift or less load.
        as_of_day: Decides only which of the plan's dates have passed.
        settled: The plate's settlement, which is added back to ground levels. Without it, only
            ground that falls faster than it could sink is taken for unloading.
        zone_readings: The zone's own log and gauges, likewise.
    """
    off = plan.unloaded_date
    if off is None or as_of_day < to_day(off):
        return _while_loaded(readings, zone_readings, plan, as_of_day, settled)
    off_day = to_day(off)
    before = readings.before(off_day), zone_readings.before(off_day)
    history = _while_loaded(*before, plan, off_day, settled)
    left_kpa = max(0.0, sum(lift.load_kpa for lift in history.lifts))
    return replace(
        history,
        state="unloaded",
        lifts=(*history.lifts, Lift(off_day, off_day, -left_kpa)) if left_kpa else history.lifts,
        end_day=off_day if history.end_day is None else history.end_day,
        reason=tr("the load came off on {date}.", date=off.isoformat()),
    )


def _while_loaded(
    own: LoadReadings, zone: LoadReadings, plan: LoadPlan, as_of_day: float, settled: Record | None
) -> LoadHistory:
    full_day = plan.full_load_day()
    passed_day = full_day if full_day is not None and full_day <= as_of_day else None
    every_record = list(load_records(own, zone, plan, passed_day, settled))
    records = in_force(every_record, plan)
    lifts = _lifts(joint_lifts(every_record), plan, as_of_day, passed_day)
    fills = [r.history for r in records if r.history and not r.is_vacuum]
    vacuums = [r.history for r in records if r.history and r.is_vacuum]
    if full_day is not None and passed_day is None:
        reason = tr("the full load is planned for {date}.", date=to_date(full_day).isoformat())
        return LoadHistory("loading", lifts, lapses=_joint_lapses(vacuums), reason=reason)
    parts = [*disagreements(records, plan), *fills, *vacuums]
    if not fills and not vacuums:
        parts.insert(0, _without_load(records, passed_day))
    elif not fills and passed_day is None and (plan.design_fill_m or plan.design_ground_m):
        parts.append(LoadHistory("loading", reason=tr("no fill has been recorded yet.")))
    if not vacuums and plan.min_vacuum_kpa is not None:
        reason = tr("min_vacuum_kpa is set, but no vacuum has been read. Add the gauge readings.")
        parts.insert(0, LoadHistory("unknown", start_day=passed_day, reason=reason))
    return _merged(parts, lifts)


def _lifts(
    lifts: list[Lift], plan: LoadPlan, as_of_day: float, passed_day: float | None
) -> tuple[Lift, ...]:
    """The plan's stages where it has any, and whatever the surveys show after them."""
    if plan.stages:
        after_day = math.inf if passed_day is None else passed_day
        later = [
            lift for lift in lifts if lift.start_day >= after_day and lift.end_day > lift.start_day
        ]
        planned = (stage.lift for stage in plan.stages)
        lifts = [lift for lift in planned if lift.start_day <= as_of_day] + later
    return tuple(sorted(lifts, key=lambda lift: lift.start_day))


def _without_load(records: Sequence[LoadRecord], full_day: float | None) -> LoadHistory:
    """The history when no reading shows a load: none is read, or all read zero."""
    read = sorted(record.days[-1] for record in records if record.quantity != "ground_m")
    if full_day is None and read:
        return LoadHistory("loading", reason=tr("no load has been placed yet."))
    if full_day is None:
        reason = tr(
            "nothing shows when the full load went on. Give full_load_date for the zone, or "
            "record fill height, ground level or vacuum in the surveys."
        )
        return LoadHistory("unknown", reason=reason)
    if read and read[-1] > full_day:
        reason = tr(
            "the full load was due on {date}, but the surveys record none. Correct the date or "
            "the load readings.",
            date=to_date(full_day).isoformat(),
        )
        return LoadHistory("unconfirmed", reason=reason)
    return LoadHistory("constant", start_day=full_day)


def _merged(parts: list[LoadHistory], lifts: tuple[Lift, ...]) -> LoadHistory:
    """The load is constant only while every part of it is."""
    worst = min(parts, key=lambda part: _PRECEDENCE.index(part.state))
    if len(parts) == 1:
        return worst if worst.lifts == lifts else replace(worst, lifts=lifts)
    starts = [part.start_day for part in parts if part.start_day is not None]
    counted = [p.counted_from_day for p in parts if p.counted_from_day is not None]
    counted += [
        p.start_day for p in parts if p.counted_from_day is None and p.start_day is not None
    ]
    started = len(starts) == len(parts)
    return LoadHistory(
        worst.state,
        lifts,
        max(starts) if started else None,
        min((part.end_day for part in parts if part.end_day is not None), default=None),
        _joint_lapses(parts),
        max((p.known_until_day for p in parts if p.known_until_day < math.inf), default=math.inf),
        worst.reason,
        max(counted) if started else None,
    )


def _joint_lapses(parts: Iterable[LoadHistory]) -> tuple[tuple[float, float], ...]:
    """The spells in which any record lacks the vacuum, with those that overlap made one."""
    lapses: list[tuple[float, float]] = []
    for first, last in sorted(lapse for part in parts for lapse in part.lapses):
        if lapses and first <= lapses[-1][1]:
            first, last = lapses[-1][0], max(last, lapses.pop()[1])
        lapses.append((first, last))
    return tuple(lapses)
