"""A zone's verdict for one night."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from settlewatch.days import DAYS_PER_YEAR, to_date, to_day
from settlewatch.errors import NoFit
from settlewatch.forecast import Interval
from settlewatch.kinds import Status
from settlewatch.language import tr
from settlewatch.verdict.checks import CONSOLIDATION, PORE_CONSOLIDATION, PRELOAD, Check
from settlewatch.verdict.criteria import CRITERIA, PREDICTED, checks_of
from settlewatch.verdict.criteria.rate import Rate
from settlewatch.verdict.gates import Gate, Obstacle, run_gates, summary
from settlewatch.verdict.gates.plates import replacement_hint
from settlewatch.verdict.standing import Evidence, Standing
from settlewatch.verdict.wording import amount, creep_caveat, criterion_name, method_name
from settlewatch.zone import Zone

_OF_NO_METHOD = PRELOAD, "min_days_met", PORE_CONSOLIDATION
_HORIZON_DAYS = 100 * DAYS_PER_YEAR


@dataclass(frozen=True)
class Verdict:
    """A zone's status, the reason for it, and the checks behind it.

    Attributes:
        data_date: The date of the newest reading.
        held: Ready only because it was ready before and is still within the slack.
        obstacles: Those of the gates that block it.
    """

    status: Status
    reason: str
    checks: tuple[Check, ...] = ()
    governing_plate: str | None = None
    governing_criterion: str | None = None
    earliest_ready_date: date | None = None
    expected_ready_date: date | None = None
    latest_ready_date: date | None = None
    data_date: date | None = None
    held: bool = False
    gates: tuple[Gate, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()

    def worst_checks(self) -> list[Check]:
        """For each criterion, the plate that does worst."""
        worst: dict[str, Check] = {}
        for check in self.checks:
            if check.criterion not in worst or check.margin < worst[check.criterion].margin:
                worst[check.criterion] = check
        return list(worst.values())


def judge(evidence: Evidence, night: date, was_ready: Callable[[], bool]) -> Verdict:
    """Judge a zone: it is ready only if every gate passes and every check is met.

    `was_ready` is asked only when the zone is within the slack of its limits.
    """
    zone, plates, day = evidence.zone, evidence.plates, to_day(night)
    checks = checks_of(evidence, day)
    gates = run_gates(evidence, day)
    newest = to_date(evidence.newest_day) if plates else None
    verdict = Verdict("preloading", "", tuple(checks), data_date=newest, gates=gates)
    if _is_unloaded(zone, plates, night):
        return replace(verdict, status="unloaded", reason=tr("The load has come off."))
    obstacles = [obstacle for gate in gates for obstacle in gate.obstacles]
    if blocking := tuple(obstacle for obstacle in obstacles if obstacle.blocks):
        return _with_hint(_blocked(verdict, blocking, evidence, day), evidence)
    if loading := [s.plate for s in plates if s.plate.load.state == "loading"]:
        return _loading(verdict, zone, loading[0].name, loading[0].load.reason, day)
    if not obstacles and all(check.passed for check in checks):
        return _ready(verdict, evidence, day)
    ease = Check.eased if zone.criteria.hold_ready else lambda check: check
    within_slack = all(ease(c).passed for c in checks) and all(o.within_scatter for o in obstacles)
    if within_slack and was_ready():
        eased = tuple(map(ease, checks))
        held = replace(verdict, checks=eased, gates=tuple(map(Gate.eased, gates)), held=True)
        return _ready(held, evidence, day)
    if all(check.passed for check in checks):
        reason = tr("Not ready yet. {cause}", cause=summary(obstacles))
        return replace(verdict, reason=reason, governing_plate=obstacles[0].plate)
    return _with_hint(_preloading(verdict, evidence, day), evidence)


def _with_hint(verdict: Verdict, evidence: Evidence) -> Verdict:
    hint = replacement_hint(evidence.cleaned.plates, verdict.governing_plate)
    return replace(verdict, reason=verdict.reason + hint)


def _is_unloaded(zone: Zone, plates: Sequence[Standing], night: date) -> bool:
    if zone.plan.unloaded_date and zone.plan.unloaded_date <= night:
        return True
    return 2 * sum(s.plate.load.state == "unloaded" for s in plates) > len(plates)


def _loading(verdict: Verdict, zone: Zone, plate: str, cause: str, day: float) -> Verdict:
    planned = [to_day(d) for d in zone.plan.dates() if d != zone.plan.unloaded_date]
    earliest = max([day + 1, *planned]) + (zone.criteria.min_preload_days or 0)
    return replace(
        verdict,
        status="loading",
        reason=tr("Plate {plate}: {problem}", plate=plate, problem=cause),
        governing_plate=plate,
        earliest_ready_date=_date(earliest, day),
    )


def _blocked(
    verdict: Verdict, obstacles: tuple[Obstacle, ...], evidence: Evidence, day: float
) -> Verdict:
    if all(s.plate.load.state == "constant" for s in evidence.plates) and not any(
        obstacle.key.startswith(("fit:", "departure:")) for obstacle in obstacles
    ):
        verdict = _dated(verdict, evidence, day)[0]
    return replace(
        verdict,
        status="blocked",
        reason=summary(obstacles),
        obstacles=obstacles,
        governing_plate=obstacles[0].plate,
        governing_criterion=None,
    )


def _ready(verdict: Verdict, evidence: Evidence, day: float) -> Verdict:
    zone, predicted = evidence.zone, {criterion.key for criterion in PREDICTED}
    candidates = [check for check in verdict.worst_checks() if check.criterion in predicted]
    check = min(candidates, key=lambda c: (c.criterion != CONSOLIDATION, c.margin / c.limit))
    words = {
        "plate": check.plate,
        "criterion": criterion_name(check.criterion).lower(),
        "value": amount(check.criterion, check.value),
    }
    if verdict.held:
        reason = tr(
            "Still ready: it met every criterion on a recent survey, and is within the slack "
            "allowed since. Plate {plate} governs, with {criterion} {value}.",
            **words,
        )
    else:
        reason = tr(
            "Every plate meets every criterion. Plate {plate} governs, with {criterion} {value}.",
            **words,
        )
    reason = " ".join([reason, *creep_caveat(verdict.worst_checks())])
    if zone.criteria.judge_by != "forecast" and (doubt := _forecast_objection(evidence, day)):
        reason += " " + tr(
            "Warning: this is by the {method} method, and the forecast disagrees: {cause}.",
            method=method_name(zone.criteria.judge_by),
            cause=doubt,
        )
    return replace(
        verdict,
        status="ready",
        reason=reason,
        governing_plate=check.plate,
        governing_criterion=check.criterion,
    )


def _preloading(verdict: Verdict, evidence: Evidence, day: float) -> Verdict:
    zone = evidence.zone
    verdict, check, when = _dated(verdict, evidence, day)
    assert check is not None
    cause = _cause(evidence, check)
    sentences = [tr("Not ready: {cause}.", cause=cause)]
    if verdict.expected_ready_date:
        sentences.append(tr("Expected about {date}.", date=verdict.expected_ready_date))
    elif when and when.low > day + _HORIZON_DAYS:
        sentences.append(tr("This will never be met under the present load."))
    elif when:
        sentences.append(tr("This may never be met under the present load."))
    sentences += creep_caveat([check])
    only_the_method = all(c.passed for c in verdict.checks if c.criterion in _OF_NO_METHOD)
    if (
        zone.criteria.judge_by != "forecast"
        and only_the_method
        and not _forecast_objection(evidence, day)
    ):
        sentences.append(
            tr(
                "This is by the {method} method; the forecast disagrees, and would pass the zone.",
                method=method_name(zone.criteria.judge_by),
            )
        )
    return replace(verdict, reason=" ".join(sentences))


def _cause(evidence: Evidence, check: Check) -> str:
    standing = evidence.by_name.get(check.plate)
    if check.value is None and standing and isinstance(standing.estimate, NoFit):
        return tr(
            "plate {plate} cannot be predicted yet, as {cause}",
            plate=check.plate,
            cause=standing.estimate.reason,
        )
    return CRITERIA[check.criterion].shortfall(check)


def _forecast_objection(evidence: Evidence, day: float) -> str | None:
    """The clause for the check that fails worst when the forecast judges, if any fails."""
    second = evidence.by_forecast
    checks = (check for c in (*PREDICTED, Rate()) for check in c.checks(second, day))
    worst = min((c for c in checks if not c.passed), key=lambda c: c.margin / c.limit, default=None)
    return _cause(second, worst) if worst else None


def _dated(
    verdict: Verdict, evidence: Evidence, day: float
) -> tuple[Verdict, Check | None, Interval | None]:
    """Add the dates, and name the check that will be met last or cannot be dated."""
    failed = (check for check in verdict.checks if not check.passed)
    waits = [(check, CRITERIA[check.criterion].day_met(evidence, day, check)) for check in failed]
    if not waits:
        return verdict, None, None
    check, when = max(
        waits,
        key=lambda w: (w[1] is None, w[1].mid if w[1] else 0, -w[0].margin / (w[0].limit or 1)),
    )
    if check.criterion == "min_days_met":  # it follows the others, so name what holds it up
        holding = [w for w in waits if w[0].criterion != check.criterion]
        check = max(holding, key=lambda w: w[1].mid if w[1] else math.inf)[0] if holding else check
    dated = [interval for _, interval in waits if interval]
    verdict = replace(verdict, governing_plate=check.plate, governing_criterion=check.criterion)
    if dated:
        verdict = replace(verdict, earliest_ready_date=_date(max(d.low for d in dated), day))
    if when:
        verdict = replace(
            verdict,
            expected_ready_date=_date(when.mid, day),
            latest_ready_date=_date(max(d.high for d in dated), day),
        )
    return verdict, check, when


def _date(day: float, today: float) -> date | None:
    return to_date(max(math.ceil(day), today + 1)) if day < today + _HORIZON_DAYS else None
