"""Why a gate does not pass."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from settlewatch.cleaning.answers import Answer, toml_text
from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date
from settlewatch.names import name_key


class Offer(NamedTuple):
    """An entry for project.toml that would answer an obstacle, and when to choose it."""

    prompt: str
    table: Literal["corrections", "plates", "sources"]
    entry: dict[str, Any]


def corrections_offered(
    answers: Sequence[Answer], zone: str, plate: str, day: float
) -> tuple[Offer, ...]:
    """No plate means the whole zone."""
    offers = []
    for answer in answers:
        rise_mm = None if answer.rise_mm is None else round(answer.rise_mm, 1)
        entry: dict[str, Any] = {"zone": zone, "plate": plate or None, "date": to_date(day)}
        entry |= {"action": answer.action, "rise_mm": rise_mm}
        given = {key: value for key, value in entry.items() if value is not None}
        offers.append(Offer(answer.prompt, "corrections", given))
    return tuple(offers)


class Obstacle(NamedTuple):
    """One reason. The first line of `message` says what to do; the rest, what to paste.

    Attributes:
        key: The same on every night that it lasts.
        blocks: It needs the engineer, and raises an alert. Otherwise it only needs time.
        within_scatter: It keeps a zone from becoming ready, but does not withdraw one that is.
        answers: What the engineer can say to it, as the message offers them.
    """

    key: str
    plate: str | None
    message: str
    blocks: bool = True
    within_scatter: bool = False
    answers: tuple[Offer, ...] = ()


def finding_key(finding: Finding) -> str:
    # Noise moves the day on which a plate seems to have stuck.
    when = "" if finding.kind == "stuck" else to_date(finding.day)
    return f"{finding.kind}:{name_key(finding.plate)}:{when}"


def of_finding(finding: Finding, zone: str) -> Obstacle:
    answers = corrections_offered(finding.answers, zone, finding.plate, finding.day)
    return Obstacle(finding_key(finding), finding.plate or None, finding.message, answers=answers)


def offering(obstacle: Obstacle, *answers: Offer) -> Obstacle:
    """The obstacle with these answers, which its message then ends with as lines to paste."""
    lines = [obstacle.message]
    for offer in answers:
        lines += [offer.prompt, f"[[{offer.table}]]"]
        lines += [f"{key} = {_toml(value)}" for key, value in offer.entry.items()]
    return obstacle._replace(message="\n".join(lines), answers=answers)


def _toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return toml_text(value) if isinstance(value, str) else str(value).lower()
