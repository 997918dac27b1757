"""Notify: send the alerts that are due, and leave the verdicts in the Prefect UI."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from prefect.artifacts import create_table_artifact

from config.project import Project
from settlewatch.errors import describe
from settlewatch.language import speaking, tr
from tasks.notify.failure import audience_of, send_unrecorded
from tasks.notify.outbox import deliver
from tasks.notify.raising import WARNINGS, Row
from tasks.publish.nights import Published
from tasks.publish.store import Store
from tasks.step import log_counts, step

_SHOWN = ["zone", "status", "expected_ready_date", "governing_plate", "reason"]


def _warn_anyway(error: Exception, published: Published) -> list[str]:
    """The record of deliveries is at fault, which must hold up neither a warning nor the report."""
    audience = audience_of(published.results.inputs.project)
    warnings = [alert for alert in published.alerts.raised if alert["kind"] in WARNINGS]
    send_unrecorded(audience, published.results.night, warnings)
    with speaking(audience.language):
        return [
            tr(
                "Only new warnings were sent, and the other alerts are kept for the next run. "
                "{cause}",
                cause=describe(error),
            )
        ]


@step("notify", retry=True, otherwise=_warn_anyway)
def notify(published: Published) -> list[str]:
    """Send a live night's alerts, and any left over. Returns a sentence for each failed channel."""
    project, night = published.results.inputs.project, published.results.night
    audience, live = audience_of(project), published.alerts.live
    failures = deliver(Store(project.folder), audience, night) if live else []
    channels = len(audience.channels) if live else 0
    log_counts(new_alerts=len(published.alerts.raised), channels=channels, failed=len(failures))
    return failures


def leave_artifact(project: Project, zones: Sequence[Row], night: date) -> None:
    table = [{name: str(zone[name] or "") for name in _SHOWN} for zone in zones]
    with suppress(Exception):  # the night is published, whatever has become of the server
        create_table_artifact(
            table, key=f"verdicts-{slug(project)}", description=f"Verdicts of {night}"
        )


def slug(project: Project) -> str:
    """A name that Prefect accepts, and that differs between projects with like names."""
    words = re.findall(r"[a-z0-9]+", project.name.lower())
    folder = hashlib.sha256(bytes(project.folder.resolve())).hexdigest()[:6]
    return "-".join([*words[:6], folder])
