"""Tell people that a run failed, even if the project file or the disk is the cause."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa

from config.entries import Channel
from config.project import Project, load_project
from schemas.tables import TABLES
from settlewatch.errors import InputError, SettlewatchError, describe
from settlewatch.language import speaking, tr
from settlewatch.verdict.notices import READY
from tasks.notify.channel import ChannelError, send
from tasks.notify.outbox import Audience, deliver, message_of
from tasks.notify.raising import Key, Row, live_alert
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
    ready = sorted(str(zone) for zone, key in last_announced(store)[0] if key == READY)
    with speaking(audience.language):
        message = tr(
            "The run failed, so the verdicts were not brought up to date. {cause}", cause=cause
        )
        if ready:
            message += "\n" + tr(
                "These zones were ready, and tonight's run has not confirmed it: {zones}.",
                zones=", ".join(ready),
            )
    key = "failed:" + hashlib.sha256(cause.encode()).hexdigest()[:12]
    change = {"zone": None, "key": key, "kind": "run_failed", "message": message, "once": False}
    try:
        with store.locked(_LOCK_WAIT_SECONDS):
            record_and_send(store, audience, night, [change])
    except (OSError, SettlewatchError):
        send_unrecorded(audience, night, [change])


def last_announced(store: Store) -> tuple[set[Key], str]:
    """The keys that stand announced, and the last live night. As much as can still be read."""
    with contextlib.suppress(OSError, SettlewatchError):
        state = store.read_json(STATE)
        return {(zone, key) for zone, key in state.get("announced", [])}, state.get(
            "live_night", ""
        )
    keys, night = set[Key](), ""
    with contextlib.suppress(OSError, SettlewatchError):
        for alert in store.read("alerts").to_pylist():
            if alert["live"] and alert["kind"] in ("unload_ready", "unload_withdrawn"):
                keys, night = _announcing(keys, alert), str(alert["as_of"])
    return keys, night


def record_and_send(store: Store, audience: Audience, night: date, changes: Sequence[Row]) -> None:
    """Raise alerts apart from any published night. Hold the lock. Never raises."""
    try:
        _record(store, audience, night, changes)
        deliver(store, audience, night)
    except Exception:  # whatever stopped the run may stop this too
        send_unrecorded(audience, night, changes)


def send_unrecorded(audience: Audience, night: date, changes: Sequence[Row]) -> None:
    """Send without the results folder. A repeated alert is better than silence."""
    for channel in audience.channels:
        routed = (change for change in changes if channel.takes(change["kind"], change["zone"]))
        with contextlib.suppress(ChannelError), speaking(audience.language):
            alerts = [live_alert(change, night, set(), ()) for change in routed]
            if messages := [message_of(audience.site, alert, night) for alert in alerts]:
                send(channel, messages, lambda _: None)


def _audience(folder: Path, store: Store) -> tuple[Audience, date] | None:
    with contextlib.suppress(InputError):
        project = load_project(folder)
        return audience_of(project), project.today()
    with contextlib.suppress(OSError, SettlewatchError, KeyError):
        last = store.read_json(STATE)["audience"]
        channels = tuple(map(Channel.model_validate, last["channels"]))
        return Audience(last["site"], last["language"], channels), date.today()
    return None


def _record(store: Store, audience: Audience, night: date, changes: Sequence[Row]) -> None:
    state, alerts = store.read_json(STATE), store.read("alerts").to_pylist()
    announced = {(zone, key) for zone, key in state.get("announced", [])}
    new = [change for change in changes if (change["zone"], change["key"]) not in announced]
    for change in new:
        announced = _announcing(announced, change)
        alerts.append(live_alert(change, night, {a["id"] for a in alerts}, audience.channels))
        if change["kind"] == "unload_withdrawn":  # or an earlier night could call it ready again
            state["live_night"] = str(night)
    if new:
        state["announced"] = sorted(announced, key=str)
        table = pa.Table.from_pylist(alerts, TABLES["alerts"].schema)
        store.commit({"alerts": table}, {STATE: json_bytes(state)})


def _announcing(keys: set[Key], alert: Row) -> set[Key]:
    if alert["kind"] == "unload_withdrawn":
        return keys - {(alert["zone"], READY)}
    return keys | {(alert["zone"], alert["key"])}
