"""Tell people that a run failed, even if the project file or the disk is the cause."""

import contextlib
import hashlib
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pyarrow as pa

from config.project import Channel, Project, load_project
from schemas.tables import TABLES
from settlewatch.errors import InputError, SettlewatchError, describe
from settlewatch.language import speaking, tr
from tasks.notify.channel import ChannelError, send
from tasks.notify.outbox import Audience, deliver, message_of
from tasks.notify.raising import Row, live_alert
from tasks.publish.store import STATE, Store, json_bytes

_LOCK_WAIT_SECONDS = 10


def audience_of(project: Project) -> Audience:
    return Audience(project.name, project.settings.language, project.settings.alerts)


def remembered(audience: Audience) -> Row:
    """What `state.json` keeps, so that a broken project file can still be reported."""
    return vars(audience) | {"channels": [channel.model_dump() for channel in audience.channels]}


@contextlib.contextmanager
def reporting_failure(folder: Path) -> Iterator[None]:
    """Report a failure, and let the error go on."""
    try:
        yield
    except Exception as error:
        report_failure(folder, error)
        raise


def report_failure(folder: Path, error: Exception) -> None:
    """Raise one `run_failed` alert for each new cause of failure."""
    # The command line reports as well as the flow's hook, to catch a Prefect server that is down.
    if vars(error).get("settlewatch_reported"):
        return
    vars(error)["settlewatch_reported"] = True
    store = Store(folder)
    if not (found := _audience(folder, store)):
        return
    audience, night = found
    cause = describe(error)
    with speaking(audience.language):
        message = tr(
            "The run failed, so the verdicts were not brought up to date. {cause}", cause=cause
        )
        key = "failed:" + hashlib.sha256(cause.encode()).hexdigest()[:12]
        change = {"zone": None, "key": key, "kind": "run_failed", "message": message, "once": False}
        try:
            with store.locked(_LOCK_WAIT_SECONDS):
                _record(store, change, night, audience)
                deliver(store, audience, night)
        except (OSError, SettlewatchError):
            _send_unrecorded(live_alert(change, night, set(), ()), audience)


def _audience(folder: Path, store: Store) -> tuple[Audience, date] | None:
    with contextlib.suppress(InputError):
        project = load_project(folder)
        return audience_of(project), project.today()
    with contextlib.suppress(OSError, SettlewatchError, KeyError):
        last = store.read_json(STATE)["audience"]
        channels = tuple(map(Channel.model_validate, last["channels"]))
        return Audience(last["site"], last["language"], channels), date.today()
    return None


def _record(store: Store, change: Row, night: date, audience: Audience) -> None:
    state, alerts = store.read_json(STATE), store.read("alerts").to_pylist()
    announced = state.setdefault("announced", [])
    if [None, change["key"]] in announced:
        return
    announced.append([None, change["key"]])
    alerts.append(live_alert(change, night, {alert["id"] for alert in alerts}, audience.channels))
    table = pa.Table.from_pylist(alerts, TABLES["alerts"].schema)
    store.commit({"alerts": table}, {STATE: json_bytes(state)})


def _send_unrecorded(alert: Row, audience: Audience) -> None:
    """With nowhere to record it, a repeated alert is better than silence."""
    for channel in audience.channels:
        if channel.takes("run_failed", None):
            with contextlib.suppress(ChannelError):
                send(channel, [message_of(audience.site, alert, alert["as_of"])], lambda _: None)
