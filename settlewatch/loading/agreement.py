"""Where the load records fall short of the plan, or contradict each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from settlewatch.days import to_day
from settlewatch.language import tr
from settlewatch.loading.history import LoadHistory
from settlewatch.loading.plan import LoadPlan
from settlewatch.loading.records import LoadRecord

# Unit weights of fill, 17 to 21 kN/m³, lie within this share of the default 19.
_UNIT_WEIGHT_SHARE = 0.1
# Fill over one plate differs from a zone's nominal height by camber and regrading: a judgement.
_LOCAL_FILL_M, _LOCAL_FILL_SHARE = 0.5, 0.15


def disagreements(records: Sequence[LoadRecord], plan: LoadPlan) -> Iterator[LoadHistory]:
    """A history with no constant load for each way in which the full load may not be on."""
    for record in records:
        # A column of zeros beside a record that shows the load was simply never filled in.
        unused = not record.values.any() and any(r.history for r in records if not r.is_vacuum)
        if record.is_vacuum or unused:
            continue
        if reason := _short_of_design(record, plan) or _short_of_stages(record, records, plan):
            yield LoadHistory("loading", reason=reason)
    fills = [r for r in records if r.quantity == "fill_m" and r.history and r.history.start_day]
    if len(fills) == 2 and (reason := _lower_than_the_log(fills[0], fills[1], plan)):
        assert fills[1].history is not None
        yield LoadHistory("unconfirmed", start_day=fills[1].history.start_day, reason=reason)


def _short_of_design(record: LoadRecord, plan: LoadPlan) -> str:
    """A sentence if the fill or the ground has not reached its design height."""
    design_m = plan.design_fill_m if record.quantity == "fill_m" else plan.design_ground_m
    if design_m is None or record.reached >= design_m - plan.height_tolerance_m:
        return ""
    return tr(
        "the fill has reached {reached:.1f} m of the {design:.1f} m designed.",
        reached=record.reached,
        design=design_m,
    )


def _short_of_stages(record: LoadRecord, records: Sequence[LoadRecord], plan: LoadPlan) -> str:
    """A sentence if the load that was surveyed is less than the listed stages add up to."""
    stages = [stage for stage in plan.stages if not stage.vacuum]
    if record.quantity == "ground_m":  # ground levels show only what was placed after the first
        stages = [stage for stage in stages if to_day(stage.start) >= record.days[0]]
        placed_kpa = sum(lift.load_kpa for lift in record.lifts if lift.load_kpa > 0)
    else:
        placed_kpa = float(record.values.max()) * plan.unit_weight_kn_m3
    if not stages or (record.quantity == "ground_m" and not record.lifts):
        return ""
    if not any(stage.vacuum for stage in plan.stages):
        placed_kpa += max((r.reached for r in records if r.is_vacuum), default=0.0)
    planned_kpa = sum(stage.load_kpa for stage in stages)
    allowed_kpa = max(
        min(_UNIT_WEIGHT_SHARE * planned_kpa, stages[-1].load_kpa / 2),
        plan.height_tolerance_m * plan.unit_weight_kn_m3,
    )
    if placed_kpa >= planned_kpa - allowed_kpa:
        return ""
    return tr(
        "the surveys show {placed:.0f} kPa of the {planned:.0f} kPa in the stages. If it is all "
        "on, add a fill reading, correct unit_weight_kn_m3, or give a stage of vacuum "
        "vacuum = true.",
        placed=placed_kpa,
        planned=planned_kpa,
    )


def _lower_than_the_log(own: LoadRecord, log: LoadRecord, plan: LoadPlan) -> str:
    """A sentence if fill read at the plate, since the log's last lift, is well below the log."""
    since_m = own.values[own.days > log.lifts[-1].end_day]
    logged_m = float(np.median(log.values[log.days >= log.lifts[-1].end_day]))
    allowed_m = max(_LOCAL_FILL_M, _LOCAL_FILL_SHARE * logged_m, plan.height_tolerance_m)
    if not len(since_m) or since_m.max() >= logged_m - allowed_m:
        return ""
    return tr(
        "its fill reads {own:.1f} m, but the zone's log has {logged:.1f} m. Correct the record "
        "that is wrong, or set fill_tolerance_m if they differ by design.",
        own=since_m[-1],
        logged=logged_m,
    )
