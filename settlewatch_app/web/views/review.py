"""Everything that waits for the engineer, with what holds a zone first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from starlette.responses import Response

from settlewatch.cleaning.messages import accept
from settlewatch.cleaning.plates import Finding
from settlewatch.days import to_date, to_day
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.verdict import Assessment
from settlewatch.verdict.gates import Obstacle, finding_key
from settlewatch.verdict.gates.obstacle import Offer, of_finding
from settlewatch.verdict.gates.plates import replacement_hint
from settlewatch_app.web.visit import Visit, link
from tasks.report.decisions import decisions
from tasks.report.grid import rows_of
from tasks.report.page import packed_charts
from tasks.report.quality_grids import first_line
from tasks.report.results import Results
from tasks.report.unstored import results_of

# Each zone on the page is judged afresh, so that an answer leaves the list at once.
_ZONES_A_PAGE = 12


@dataclass(frozen=True)
class Item:
    """One thing to look at. `buttons` are (label, address); `day` is marked on its chart."""

    zone: str | None
    plate: str | None
    message: str
    holds: bool
    buttons: list[tuple[str, str]]
    day: float | None = None


def review_page(visit: Visit) -> Response | str:
    desk, file = visit.desk, visit.file
    if file.is_draft:
        return "/files"
    site, order = desk.site(file), _zone_order(visit)
    pages = range(0, len(order), _ZONES_A_PAGE)
    page = visit.place("page", len(pages)) if visit.text("page") else 0
    assessments = desk.assess(file, order[pages[page] :][:_ZONES_A_PAGE])
    results = results_of(site, assessments)
    items = [item for assessment in assessments for item in _items(assessment)]
    items += _site_items(results) if page == 0 else []
    return visit.page(
        "review.html",
        holding=[item for item in items if item.holds],
        others=[item for item in items if not item.holds],
        decisions=sorted(decisions(file.project.settings), key=_newest, reverse=True),
        page=page,
        pages=len(pages),
        **chart_values(results),
    )


def plate_page(visit: Visit) -> Response:
    """A plate's chart, and every answer that can be given about it."""
    (assessment,) = visit.desk.assess(visit.file, [visit.file.zone_index(visit.text("zone"))])
    names = [plate.name for plate in assessment.analysis.cleaned.plates]
    if (plate := visit.text("plate")) not in names:
        raise InputError(tr("This zone has no readings of plate {plate}.", plate=plate))
    return visit.page(
        "plate.html",
        zone=assessment.zone.name,
        plate=plate,
        others=[name for name in names if name != plate],
        **chart_values(results_of(visit.desk.site(visit.file), [assessment])),
    )


def chart_values(results: Results) -> dict[str, Any]:
    return {"data": packed_charts(results), "night_day": int(to_day(results.night))}


def _zone_order(visit: Visit) -> list[int]:
    """By the last run: the zones that were blocked, then those with a notice, then the rest."""
    store, zones = visit.desk.store, visit.file.project.settings.zones
    blocked, noticed = set(), set()
    if night := store.latest_night():
        blocked = {
            r["zone"] for r in rows_of(store.read_night("zones", night)) if r["status"] == "blocked"
        }
        noticed = {
            r["zone"]
            for r in rows_of(store.read_night("notices", night))
            if r["kind"] != "unload_ready"
        }
    first = name_key(visit.text("zone"))
    ranks = [
        (name_key(z.name) != first, z.name not in blocked, z.name not in noticed) for z in zones
    ]
    return sorted(range(len(zones)), key=ranks.__getitem__)


def _items(assessment: Assessment) -> Iterator[Item]:
    zone, verdict, cleaned = assessment.zone, assessment.verdict, assessment.analysis.cleaned
    if verdict.status == "unloaded":
        return
    findings = {finding_key(finding): finding for finding in cleaned.findings}
    for obstacle in verdict.obstacles:
        yield _item(zone.name, obstacle, True, findings.pop(obstacle.key, None))
    if hint := replacement_hint(cleaned.plates, verdict.governing_plate).strip():
        page = link("/plate", zone=zone.name, plate=verdict.governing_plate)
        yield Item(zone.name, verdict.governing_plate, hint, False, [(tr("Join the plates"), page)])
    for gate in verdict.gates:
        yield from (_item(zone.name, o, False) for o in gate.obstacles if o.key == "unconfirmed")
    for finding in findings.values():
        decided = any(c.concerns(finding.plate) and c.covers(finding.day) for c in zone.corrections)
        if finding.alert and (not decided or finding.kind == "unmatched_correction"):
            yield _item(zone.name, of_finding(finding, zone.name), False, finding)


def _item(zone: str, obstacle: Obstacle, holds: bool, finding: Finding | None = None) -> Item:
    buttons = [
        (_label(offer), link("/answer", **{"zone": zone} | offer.entry))
        for offer in obstacle.answers
        if offer.table != "sources"  # the page of files asks about those
    ]
    actions = {offer.entry.get("action") for offer in obstacle.answers}
    if finding and "keep" in actions:
        entry = {"plate": finding.plate, "date": to_date(finding.day), "action": "exclude"}
        buttons.append((tr("Exclude"), link("/answer", zone=zone, **entry)))
    kind = obstacle.key.partition(":")[0]
    if kind in ("file", "missing", "silent", "stale_vacuum", "no_readings"):
        buttons.append((tr("Go to the files"), "/files"))
    if kind in ("name", "gauge", "no_readings"):
        buttons.append((tr("Go to the zones"), "/zones"))
    if kind in ("load", "departure", "fit"):
        buttons.append((tr("Load and criteria of the zone"), link("/zone", zone=zone)))
    dates = [o.entry["date"] for o in obstacle.answers if o.entry.get("action") == "restart"]
    day = finding.day if finding else next(map(to_day, dates), None)
    return Item(zone, obstacle.plate, first_line(obstacle.message), holds, buttons, day)


def _label(offer: Offer) -> str:
    entry = offer.entry
    if "aliases" in entry:
        return tr("Same plate as {plate}", plate=entry["name"])
    if "continues" in entry:
        return tr("Replaced by {plate}", plate=entry["name"])
    return {
        "accept": tr("Confirm"),
        "step": tr("Confirm") if offer.prompt == accept().prompt else tr("The ground did not move"),
        "keep": tr("It was real"),
        "exclude": tr("Exclude"),
        "restore": tr("It was read correctly"),
        "restart": tr("Fit only the later readings"),
        "retire": tr("Retire the plate"),
    }[entry["action"]]


def _site_items(results: Results) -> Iterator[Item]:
    for notice in rows_of(results.table("notices")):
        if notice["zone"] is None:
            is_name = notice["key"].startswith("unknown")
            button = (
                (tr("Go to the zones"), "/zones") if is_name else (tr("Go to the files"), "/files")
            )
            yield Item(None, None, notice["message"], False, [button])


def _newest(decision: dict[str, Any]) -> tuple[str, int]:
    return str(decision["decided"] or ""), decision["index"]
