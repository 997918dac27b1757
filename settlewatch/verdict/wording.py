"""Checks and methods in an engineer's words."""

from collections.abc import Iterable

from settlewatch.language import tr
from settlewatch.verdict.checks import PORE_CONSOLIDATION, Check
from settlewatch.verdict.criteria import CRITERIA


def method_name(method: str) -> str:
    return {
        "hyperbolic": tr("hyperbolic"),
        "three_point": tr("three-point"),
        "asaoka": tr("Asaoka"),
        "forecast": tr("forecast"),
        "most_conservative": tr("most conservative"),
        "at_rest": tr("at rest"),
    }.get(method, method)


def status_name(status: str) -> str:
    return {
        "loading": tr("loading"),
        "preloading": tr("preloading"),
        "ready": tr("ready"),
        "blocked": tr("blocked"),
        "unloaded": tr("unloaded"),
        "monitoring": tr("monitoring"),
    }[status]


def criterion_name(name: str) -> str:
    return CRITERIA[name].title()


def cautious(name: str, value: float) -> float:
    """A criterion's value, rounded to the side on which a miss never reads as a pass."""
    return CRITERIA[name].rounded(value)


def amount(name: str, value: float | None) -> str:
    """A criterion's value with its unit."""
    return CRITERIA[name].amount(value)


def limit_text(name: str, limit: float) -> str:
    if name.startswith("max_"):
        return tr("at most {limit}", limit=amount(name, limit))
    return tr("at least {limit}", limit=amount(name, limit))


def creep_caveat(checks: Iterable[Check]) -> list[str]:
    """A sentence on what the residuals among these checks leave out, if they leave out creep."""
    if any(check.includes_creep is False and check.value is not None for check in checks):
        return [tr("The residual leaves out creep not yet seen in the readings.")]
    return []


def check_line(check: Check, clause: str | None) -> str:
    """One line of an alert."""
    words = {
        "criterion": criterion_name(check.criterion),
        "value": amount(check.criterion, check.value),
        "limit": limit_text(check.criterion, check.limit),
    }
    if check.criterion == PORE_CONSOLIDATION:
        line = tr("{criterion}: {value} ({limit})", **words)
    else:
        line = tr("{criterion}: {value} ({limit}), plate {plate}", plate=check.plate, **words)
    return f"{line} [{clause}]" if clause else line
