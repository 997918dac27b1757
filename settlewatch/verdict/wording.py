"""Checks and methods in an engineer's words."""

import math
from collections.abc import Iterable

from settlewatch.language import tr
from settlewatch.verdict import checks as criterion
from settlewatch.verdict.checks import Check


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
    return {
        criterion.PRELOAD: tr("Preloading time"),
        criterion.CONSOLIDATION: tr("Degree of consolidation"),
        criterion.RATE: tr("Settlement rate"),
        criterion.RESIDUAL: tr("Residual settlement"),
        criterion.SERVICE_RESIDUAL: tr("Residual under the service load"),
    }[name]


def cautious(name: str, value: float) -> float:
    """A criterion's value, rounded to the side on which a miss never reads as a pass."""
    if not math.isfinite(value):
        return value
    scale = {criterion.PRELOAD: 1, criterion.RATE: 100}.get(name, 10)
    rounded = math.floor if name.startswith("min_") else math.ceil
    return rounded(round(value * scale, 6)) / scale


def amount(name: str, value: float | None) -> str:
    """A criterion's value with its unit."""
    if value is None:
        return tr("unknown")
    number = f"{cautious(name, value):g}"
    if name == criterion.PRELOAD:
        return tr("{number} days", number=number)
    return number + {criterion.CONSOLIDATION: "%", criterion.RATE: " mm/d"}.get(name, " mm")


def limit_text(name: str, limit: float) -> str:
    if name.startswith("min_"):
        return tr("at least {limit}", limit=amount(name, limit))
    return tr("at most {limit}", limit=amount(name, limit))


def shortfall(check: Check) -> str:
    """Why a check fails, as a clause."""
    words = {
        "plate": check.plate,
        "value": amount(check.criterion, check.value),
        "limit": amount(check.criterion, check.limit),
    }
    if check.criterion == criterion.PRELOAD:
        return tr("plate {plate} has had {value} of preloading and needs {limit}", **words)
    if check.criterion == criterion.CONSOLIDATION:
        return tr("plate {plate} is at {value} consolidation and needs {limit}", **words)
    if check.criterion == criterion.RATE and check.value is None:
        return tr("plate {plate} has too short a record to give a rate", **words)
    if check.criterion == criterion.RATE:
        return tr("plate {plate} is settling at {value} and the limit is {limit}", **words)
    if check.criterion == criterion.RESIDUAL:
        return tr("plate {plate} has {value} still to settle and the limit is {limit}", **words)
    return tr("plate {plate} would settle {value} in service and the limit is {limit}", **words)


def creep_caveat(checks: Iterable[Check]) -> list[str]:
    """A sentence on what the residuals among these checks leave out, if they leave out creep."""
    if any(check.includes_creep is False and check.value is not None for check in checks):
        return [tr("The residual leaves out creep not yet seen in the readings.")]
    return []


def check_line(check: Check) -> str:
    """One line of an alert."""
    return tr(
        "{criterion}: {value} ({limit}), plate {plate}",
        criterion=criterion_name(check.criterion),
        value=amount(check.criterion, check.value),
        limit=limit_text(check.criterion, check.limit),
        plate=check.plate,
    )
