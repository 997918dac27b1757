"""plates_complete: every plate that is known from anywhere has a fresh reading, or is retired."""

import math
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from settlewatch.cleaning.messages import retire
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.verdict.gates.obstacle import Obstacle, Offer, corrections_offered, offering
from settlewatch.verdict.standing import Evidence
from settlewatch.zone import Absence, Plate


def plates_complete(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """Plates that are missing or no longer read, and unread files that may concern the zone."""
    obstacles = {o.key: o for o in (*_absent(evidence, day), *_stale(evidence, day))}
    if not evidence.plates:
        message = tr(
            "No plate of this zone has readings. Put the survey files in surveys/, and check "
            "the zone's plates in project.toml."
        )
        files = {key: o for key, o in obstacles.items() if key.startswith(("file:", "name:"))}
        obstacles = files | {"no_readings": Obstacle("no_readings", None, message)}
    sentence = tr("Plates in use, each with a fresh reading: {count}.", count=len(evidence.plates))
    if joined := ", ".join(f"{other} = {name}" for other, name in evidence.zone.joined_names):
        sentence += " " + tr("Read as one plate: {names}.", names=joined)
    return list(obstacles.values()), sentence


def _absent(evidence: Evidence, day: float) -> Iterator[Obstacle]:
    for absence in evidence.zone.absences:
        key = name_key(absence.name)
        if absence.since_day < day + 1 <= absence.until_day and key not in evidence.cleaned.retired:
            prefix = "missing" if absence.kind == "plate" else absence.kind
            plate = _plate_concerned(absence)
            offers = [_same_plate(absence.likely, absence.name)] if absence.kind == "name" else []
            if absence.kind == "file":
                entry = {"files": absence.name.removeprefix("surveys/"), "ignore": True}
                prompt = tr("If it holds nothing of this site, add to project.toml:")
                offers.append(Offer(prompt, "sources", entry))
            elif plate:
                offers += corrections_offered([retire()], evidence.zone.name, plate, day)
            yield offering(Obstacle(f"{prefix}:{key}", plate, _absence_message(absence)), *offers)


def _plate_concerned(absence: Absence) -> str | None:
    if absence.kind == "file":
        return absence.likely or None
    return None if absence.kind == "gauge" else absence.name


def _absence_message(absence: Absence) -> str:
    if absence.kind == "file":
        return tr(
            "{file} could not be read, and may hold readings of this zone. Mend it as its own "
            "alert says, or have it passed over.",
            file=absence.name,
        )
    if absence.kind == "gauge":
        return tr(
            'The load record "{name}" is in no zone, and may be {likely}. Correct its name, or '
            "add it to the zone's gauges.",
            name=absence.name,
            likely=absence.likely,
        )
    if absence.kind == "name":
        return tr(
            'Plate "{name}" is in no zone, and may be {likely}. Correct its name or give it as an '
            "alias. If it belongs to no zone, retire it.",
            name=absence.name,
            likely=absence.likely,
        )
    return tr(
        "Plate {plate} has no readings that could be taken. Add or mend its survey "
        "file, correct its name in project.toml, or retire it.",
        plate=absence.name,
    )


def _stale(evidence: Evidence, day: float) -> Iterator[Obstacle]:
    limit_days = evidence.zone.criteria.max_reading_age_days
    # When no survey has come in at all, that is the one thing to say, and survey_confirmed says it.
    is_silent = day - evidence.newest_day > limit_days
    for plate in (standing.plate for standing in evidence.plates):
        if day - _last_read_day(plate) <= limit_days:
            continue
        message = tr(
            "Plate {plate} has had no usable reading for more than {limit:g} days. Have it "
            "levelled, or retire it.",
            plate=plate.name,
            limit=limit_days,
        )
        offers = []
        if not is_silent and (other := _never_read_with(plate, evidence.cleaned.plates)):
            message += " " + tr("It may now be read as {other}.", other=other.name)
            offers.append(_same_plate(other.name, plate.name))
            if other.clean.days[0] > plate.clean.days[-1]:
                offers.append(_continuation(other.name, plate.name))
        offers += corrections_offered([retire()], evidence.zone.name, plate.name, day)
        key = f"stale:{name_key(plate.name)}"
        yield offering(Obstacle(key, plate.name, message, blocks=not is_silent), *offers)


def _last_read_day(plate: Plate) -> float:
    # These readings show that the plate is being read; they hold the zone another way.
    is_read = plate.clean.flag[-1] in ("unconfirmed", "stuck", "other_unit")
    days = plate.clean.days if is_read else plate.clean.record.days
    return math.floor(days[-1]) if len(days) else -math.inf


def replacement_hint(plates: Sequence[Plate], name: str | None) -> str:
    """A sentence if the plate of this name was put in after another was last read and retired."""
    for plate in (plate for plate in plates if plate.name == name):
        earlier = [p for p in plates if p.retired and p.clean.days[-1] < plate.clean.days[0]]
        if old := _never_read_with(plate, earlier):
            return " " + tr(
                "If {new} replaced {old}, record that it continues that plate.",
                new=plate.name,
                old=old.name,
            )
    return ""


def _never_read_with(plate: Plate, plates: Sequence[Plate]) -> Plate | None:
    """Of the plates that share no survey with this one, that with the nearest name."""
    days = np.floor(plate.clean.days)
    apart = {p.name: p for p in plates if not np.isin(np.floor(p.clean.days), days).any()}
    nearest = get_close_matches(plate.name, apart, n=1, cutoff=0)
    return apart[nearest[0]] if nearest else None


def _continuation(new: str, old: str) -> Offer:
    prompt = tr("If {new} replaced {old}, add to project.toml:", new=new, old=old)
    return Offer(prompt, "plates", {"name": new, "continues": old})


def _same_plate(name: str, alias: str) -> Offer:
    prompt = tr("If they are one plate, add to project.toml:")
    return Offer(prompt, "plates", {"name": name, "aliases": [alias]})
