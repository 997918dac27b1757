"""What is worth an alert on one night. It becomes one only when it is new."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from settlewatch.days import to_date
from settlewatch.kinds import AlertKind
from settlewatch.language import tr
from settlewatch.verdict.gates import finding_key, gate_name
from settlewatch.verdict.pore_notices import piezometer_problems, pressure_rise
from settlewatch.verdict.timeline import Assessment
from settlewatch.verdict.wording import check_line, method_name
from settlewatch.zone import Plate

READY = "ready"
# The ground is at its weakest just after a lift, so the watch goes on for this long.
_WATCH_DAYS = 7


class Notice(NamedTuple):
    """Something that holds tonight.

    Attributes:
        key: The same on every night that it holds.
        once: An event, alerted once ever, rather than a state, alerted each time it begins.
    """

    zone: str | None
    key: str
    kind: AlertKind
    message: str
    once: bool = False


def notices(assessment: Assessment) -> list[Notice]:
    """A zone's notices for the night."""
    zone, verdict = assessment.zone.name, assessment.verdict
    if verdict.status == "unloaded":
        return list(_after_unloading(assessment))
    found = {
        obstacle.key: Notice(zone, obstacle.key, "data_problem", _about(zone, obstacle.message))
        for obstacle in verdict.obstacles
    }
    for finding in assessment.analysis.cleaned.findings:
        if finding.alert:
            key = finding_key(finding)
            found[key] = Notice(zone, key, "data_problem", _about(zone, finding.message), True)
    for key, message in piezometer_problems(assessment):
        found[key] = Notice(zone, key, "data_problem", _about(zone, message))
    for key, message in pressure_rise(assessment, _WATCH_DAYS):
        found[key] = Notice(zone, key, "fill_rate_exceeded", _about(zone, message))
    if verdict.status == "ready":
        found[READY] = Notice(zone, READY, "unload_ready", _ready_message(assessment))
    return [*found.values(), *_fill_rate(assessment)]


def _about(zone: str, message: str) -> str:
    return tr("Zone {zone}: {message}", zone=zone, message=message)


def _ready_message(assessment: Assessment) -> str:
    verdict, zone = assessment.verdict, assessment.zone
    return "\n".join(
        [
            tr("Zone {zone} may be unloaded.", zone=zone.name),
            verdict.reason,
            *(
                check_line(c, zone.criteria.clauses.get(c.criterion))
                for c in verdict.worst_checks()
            ),
            *(f"✓ {gate_name(gate.name)}. {gate.reason}" for gate in verdict.gates),
            tr(
                "Readings up to {date}. Method: {method}. The engineer decides.",
                date=verdict.data_date,
                method=method_name(zone.criteria.judge_by),
            ),
        ]
    )


def _after_unloading(assessment: Assessment) -> Iterator[Notice]:
    """A notice if plates have sunk beyond their predicted range, and one if they have risen."""
    zone = assessment.zone.name
    followed = [(s.plate.name, s.follow_up) for s in assessment.standings if s.follow_up]
    if sunk := [(name, seen) for name, seen in followed if seen.sinks]:
        plate, seen = max(sunk, key=lambda pair: pair[1].measured_mm[-1] - pair[1].high_mm[-1])
        message = tr(
            "Plate {plate} has settled {measured:.0f} mm since unloading, and at most "
            "{limit:.0f} mm was predicted. Plates beyond the range: {count}. The settlement in "
            "service may exceed its prediction: check the load that is on, and the benchmark.",
            plate=plate,
            measured=seen.measured_mm[-1],
            limit=seen.high_mm[-1],
            count=len(sunk),
        )
        yield Notice(zone, "after_unloading:sinks", "data_problem", _about(zone, message), True)
    if risen := [(name, seen) for name, seen in followed if seen.rises]:
        plate, seen = min(risen, key=lambda pair: pair[1].measured_mm[-1] - pair[1].low_mm[-1])
        message = tr(
            "Plate {plate} has risen {measured:.0f} mm since unloading, and at most "
            "{limit:.0f} mm was predicted. Plates beyond the range: {count}. Check how much load "
            "came off, and whether the plates were disturbed.",
            plate=plate,
            measured=-seen.measured_mm[-1],
            limit=-seen.low_mm[-1],
            count=len(risen),
        )
        yield Notice(zone, "after_unloading:rises", "data_problem", _about(zone, message), True)


def _fill_rate(assessment: Assessment) -> Iterator[Notice]:
    limit, zone = assessment.zone.criteria.max_fill_rate_mm_per_day, assessment.zone.name
    if limit is None:
        return
    rates = [(_loading_rate_mm_per_day(s.plate), s.plate) for s in assessment.standings]
    over = [(rate, plate) for rate, plate in rates if rate > limit]
    if over:
        rate, plate = max(over, key=lambda pair: pair[0])
        message = tr(
            "Plate {plate} settled {rate:.1f} mm/d up to {date}, and the limit during loading "
            "is {limit:g} mm/d. Plates over the limit: {count}. Check stability before placing "
            "more fill.",
            plate=plate.name,
            rate=rate,
            date=to_date(plate.clean.days[-1]),
            limit=limit,
            count=len(over),
        )
        yield Notice(zone, "fill_rate", "fill_rate_exceeded", _about(zone, message))


def _loading_rate_mm_per_day(plate: Plate) -> float:
    """The rate over the last survey interval, or 0 once the load has been constant a while."""
    # A slip cannot wait for the next survey, so an unconfirmed reading counts here.
    used = np.flatnonzero((plate.clean.flag == "") | (plate.clean.flag == "unconfirmed"))
    days, settled_mm = plate.clean.days[used], plate.clean.settlement_mm[used]
    before = int(days.searchsorted(days[-1] - 0.75)) - 1 if len(days) else -1
    start_day = plate.load.start_day
    if before < 0 or (start_day is not None and days[before] > start_day + _WATCH_DAYS):
        return 0.0
    return float((settled_mm[-1] - settled_mm[before]) / (days[-1] - days[before]))
