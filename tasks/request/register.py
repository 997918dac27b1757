"""The requests that a project has made."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from settlewatch.language import tr
from settlewatch.names import name_key, natural_order
from settlewatch.verdict.notices import READY

Row = dict[str, Any]
REQUESTS, RECORD, DOCUMENT = "requests", "request.json", "request.docx"


@dataclass(frozen=True)
class Request:
    """A folder under requests/, as its request.json describes it. Dates are in ISO form."""

    name: str
    zone: str
    as_of: str
    requested: str
    engineer: str
    status: str
    reason: str


def requests_of(folder: Path, zone: str | None = None) -> list[Request]:
    """The oldest first. One that cannot be read is left out, since it must not stop a warning."""
    found, records = [], []
    with suppress(OSError):
        records = [r for r in folder.glob(f"{REQUESTS}/*/{RECORD}") if r.parent.name[0] != "."]
    for file in sorted(records, key=lambda file: natural_order(file.parent.name)):
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(file.read_bytes())
            keys = "zone", "as_of", "requested", "engineer", "status", "reason"
            found.append(Request(file.parent.name, *(str(record[key]) for key in keys)))
    return [
        request for request in found if zone is None or name_key(request.zone) == name_key(zone)
    ]


def standing_requests(folder: Path, night: date, alerts: Sequence[Row] = ()) -> list[Request]:
    """Those judged on or before `night` that no withdrawal among `alerts` has named."""
    told = " ".join(a["message"] for a in alerts if a["kind"] == "unload_withdrawn" and a["live"])
    named = set(re.findall(rf"{REQUESTS}/([\w-]+)", told))
    return [r for r in requests_of(folder) if r.as_of <= str(night) and r.name not in named]


def overtaken(requests: Sequence[Request], zones: Sequence[Row]) -> set[tuple[str, str]]:
    """The "ready" keys of zones that were ready in a request, and are not tonight.

    A request announces a zone as an alert does, even if no run has yet found it ready.
    """
    requested = {request.zone for request in requests if request.status == "ready"}
    waiting = {zone["zone"] for zone in zones if zone["status"] not in ("ready", "unloaded")}
    return {(zone, READY) for zone in requested & waiting}


def naming_requests(alerts: Sequence[Row], requests: Sequence[Request]) -> list[Row]:
    """The alerts, with each withdrawal naming its zone's requests."""

    def named(alert: Row) -> Row:
        sentences = [
            tr(
                "The unloading request {request}, made by {engineer}, no longer holds. Tell "
                "whoever received it.",
                request=f"{REQUESTS}/{request.name}",
                engineer=request.engineer,
            )
            for request in requests
            if request.zone == alert["zone"]
        ]
        return alert | {"message": "\n".join([alert["message"], *sentences])}

    return [named(alert) if alert["kind"] == "unload_withdrawn" else alert for alert in alerts]
