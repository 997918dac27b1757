"""Freeze a zone's case: the document, its figures, and the inputs that reproduce them."""

import hashlib
import json
import re
import shutil
import uuid
from dataclasses import asdict, dataclass, replace
from datetime import date
from importlib.metadata import version
from itertools import count
from pathlib import Path

from config.edits import ProjectFile
from settlewatch.days import to_date
from settlewatch.errors import InputError, SettlewatchError
from settlewatch.language import tr
from settlewatch.verdict import Assessment, Timeline
from settlewatch.verdict.wording import status_name
from tasks.ingest import LAST_READ, LAST_READ_PIEZOMETERS
from tasks.publish.commit import current_files
from tasks.publish.commit import replace as rename
from tasks.publish.store import Store
from tasks.report.export import write_workbook
from tasks.report.unstored import results_of
from tasks.request.register import DOCUMENT, RECORD, REQUESTS, Request
from tasks.site import Site


@dataclass(frozen=True)
class Case:
    """A zone as it would be put to the supervisor.

    Attributes:
        objection: Why it needs the engineer's reason. Empty for a zone that is ready.
        caveats: What else the first page must say.
    """

    assessment: Assessment
    objection: str
    caveats: list[str]


def case_of(site: Site, index: int, night: date) -> Case:
    """Judge a zone afresh. Readings or decisions dated after `night` can only count against it."""
    zone = site.zones[index]
    timeline = Timeline(zone)
    assessment = judged = timeline.assess(night)
    caveats = []
    if (age_days := (site.today - night).days) > 1:
        caveats.append(
            tr(
                "The verdict is of {date}, {days} days before this request.",
                date=night,
                days=age_days,
            )
        )
    if later := [d for d in map(to_date, zone.changing_days) if night < d <= site.today]:
        caveats.append(
            tr(
                "The project has readings or decisions up to {date}, which it leaves out.",
                date=later[-1],
            )
        )
        if assessment.verdict.status == "ready":
            judged = timeline.assess(later[-1])
    objection = tr(
        "Zone {zone} is not ready: on {date} it is {status}. {reason}",
        zone=zone.name,
        date=judged.night,
        status=status_name(judged.verdict.status),
        reason=judged.verdict.reason,
    )
    return Case(assessment, "" if judged.verdict.status == "ready" else objection, caveats)


def freeze(file: ProjectFile, site: Site, case: Case, engineer: str, reason: str = "") -> Path:
    """Write a new folder under requests/, whole or not at all. `site` was read with `file`.

    Raises:
        SettlewatchError: The zone is not ready and no reason is given, or a file changed meanwhile.
    """
    # Late, so that the app does not wait for Matplotlib when it starts.
    from tasks.request.document import write_document

    engineer, reason, assessment = engineer.strip(), reason.strip(), case.assessment
    if not engineer:
        raise InputError(tr("Give the engineer's name."))
    if case.objection and not reason:
        advice = tr("To request unloading all the same, give a reason. It goes on the first page.")
        raise SettlewatchError(f"{case.objection}\n{advice}")
    zone, folder = assessment.zone.name, _free_folder(site, assessment.zone.name)
    dates = str(assessment.night), str(site.today)
    request = Request(folder.name, zone, *dates, engineer, assessment.verdict.status, reason)
    partial = folder.with_name(f".{uuid.uuid4().hex[:8]}.partial")
    try:
        hashes = _copy_inputs(file, site, partial / "inputs")
        results = results_of(site, [assessment])
        write_document(partial / DOCUMENT, request, results, hashes, case.objection, case.caveats)
        write_workbook(results, partial / "figures.xlsx")
        record = asdict(request) | {
            "version": version("settlewatch"),
            "settings_hash": site.project.settings_hash,
            "input_hashes": hashes,
            "document_hash": _sha256(partial / DOCUMENT),
        }
        (partial / RECORD).write_text(json.dumps(record, indent=1, ensure_ascii=False), "utf-8")
        rename(partial, folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return folder


def _free_folder(site: Site, zone: str) -> Path:
    name = "-".join([str(site.today), *re.findall(r"\w+", zone[:40])])
    folders = (site.project.folder / REQUESTS / f"{name}-{number}" for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def _copy_inputs(file: ProjectFile, site: Site, target: Path) -> dict[str, str]:
    """A project that gives the same verdict. Returns each file's SHA-256."""
    ingested = site.surveys.ingested
    for name, digest in ingested.hashes.items():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file.folder / name, target / name)
        if _sha256(target / name) != digest:
            raise SettlewatchError(
                tr("{file} changed meanwhile. Make the request again.", file=name)
            )
    if any(refused.read_before for refused in ingested.refused.values()):
        Store(target).folder.mkdir(parents=True)
        for name in (LAST_READ, LAST_READ_PIEZOMETERS):
            for kept in current_files(Store(file.folder).folder, name):
                shutil.copyfile(kept, Store(target).folder / name)
    # Whoever runs the copy must not send the site's alerts again.
    for _ in file.given.get("alerts", ()):
        file = file.edited(lambda document: document.remove("alerts", 0))
    if "heartbeat_url_env" in file.given:
        file = file.edited(lambda document: document.set({"heartbeat_url_env": None}))
    replace(file, folder=target, stored=b"").save()
    return {"project.toml": _sha256(target / "project.toml")} | dict(
        sorted(ingested.hashes.items())
    )


def _sha256(path: Path) -> str:
    with path.open("rb") as handle:
        return hashlib.file_digest(handle, "sha256").hexdigest()
