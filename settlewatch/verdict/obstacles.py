"""What keeps a zone from being judged at all."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.zone import CleanedZone, Plate, Zone


class Obstacle(NamedTuple):
    """A problem with the data. `key` is the same on every night that it lasts."""

    key: str
    plate: str | None
    message: str


def finding_key(finding: Finding) -> str:
    # Noise moves the day on which a plate seems to have stuck.
    when = "" if finding.kind == "stuck" else to_date(finding.day)
    return f"{finding.kind}:{name_key(finding.plate)}:{when}"


def data_obstacles(zone: Zone, cleaned: CleanedZone, day: float) -> list[Obstacle]:
    """Plates that are missing, no longer read or in doubt."""
    plates = [plate for plate in cleaned.plates if not plate.retired]
    if not plates:
        message = tr(
            "No plate of this zone has readings. Put the survey files in surveys/, and check "
            "the zone's plates in project.toml."
        )
        return [Obstacle("no_readings", None, message)]
    doubts = [
        Obstacle(finding_key(finding), finding.plate or None, finding.message)
        for finding in cleaned.findings
        if finding.blocks
    ]
    return [
        *_stale(plates, zone.criteria.max_reading_age_days, day),
        *_missing(zone, cleaned, day),
        *doubts,
    ]


def load_obstacles(plates: list[Plate]) -> list[Obstacle]:
    """A load that is unknown, lost or partly off: one obstacle for each kind."""
    first: dict[str, Plate] = {}
    for plate in plates:
        if plate.load.state not in ("constant", "loading"):
            first.setdefault(plate.load.state, plate)
    return [
        Obstacle(
            f"load:{state}",
            plate.name,
            tr("Plate {plate}: {problem}", plate=plate.name, problem=plate.load.reason),
        )
        for state, plate in first.items()
    ]


def _stale(plates: list[Plate], limit_days: float, day: float) -> Iterator[Obstacle]:
    newest = max(math.floor(plate.clean.days[-1]) for plate in plates)
    if day - newest > limit_days:
        message = tr(
            "No survey has come in since {date}, and the limit is {limit:g} days. "
            "Ask the surveyors for their latest files.",
            date=to_date(newest),
            limit=limit_days,
        )
        yield Obstacle("silent", None, message)
        return
    vacuum_day = min(plate.load.known_until_day for plate in plates)
    if day - vacuum_day > limit_days:
        message = tr(
            "The vacuum has not been read since {date}, so it may have been lost. "
            "Add the gauge readings.",
            date=to_date(vacuum_day),
        )
        yield Obstacle("stale_vacuum", None, message)
    for plate in plates:
        if day - _last_heard_day(plate) > limit_days:
            message = tr(
                "Plate {plate} has had no usable reading for more than {limit:g} days. Have it "
                'levelled, or retire it with action = "retire" under [[corrections]].',
                plate=plate.name,
                limit=limit_days,
            )
            yield Obstacle(f"stale:{name_key(plate.name)}", plate.name, message)


def _last_heard_day(plate: Plate) -> float:
    # These readings show that the plate is being read; they hold the zone another way.
    is_read = plate.clean.flag[-1] in ("unconfirmed", "stuck")
    days = plate.clean.days if is_read else plate.clean.record.days
    return math.floor(days[-1]) if len(days) else -math.inf


def _missing(zone: Zone, cleaned: CleanedZone, day: float) -> Iterator[Obstacle]:
    present = {name_key(plate.name) for plate in cleaned.plates} | cleaned.retired
    for since_day, name in zone.required:
        if since_day < day + 1 and name_key(name) not in present:
            present.add(name_key(name))
            message = tr(
                "Plate {plate} has no readings that could be taken. Add or mend its survey "
                "file, correct its name in project.toml, or retire it.",
                plate=name,
            )
            yield Obstacle(f"missing:{name_key(name)}", name, message)
