"""Why a gate does not pass."""

from typing import NamedTuple

from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date
from settlewatch.names import name_key


class Obstacle(NamedTuple):
    """One reason. The first line of `message` says what to do; the rest, what to paste.

    Attributes:
        key: The same on every night that it lasts.
        blocks: It needs the engineer, and raises an alert. Otherwise it only needs time.
        within_scatter: It keeps a zone from becoming ready, but does not withdraw one that is.
    """

    key: str
    plate: str | None
    message: str
    blocks: bool = True
    within_scatter: bool = False


def finding_key(finding: Finding) -> str:
    # Noise moves the day on which a plate seems to have stuck.
    when = "" if finding.kind == "stuck" else to_date(finding.day)
    return f"{finding.kind}:{name_key(finding.plate)}:{when}"


def of_finding(finding: Finding) -> Obstacle:
    return Obstacle(finding_key(finding), finding.plate or None, finding.message)
