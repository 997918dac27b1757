"""Deliver the recorded alerts that a channel has not yet taken."""

import json
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date

from config.project import Channel
from settlewatch.language import speaking, tr
from settlewatch.verdict.notices import READY
from tasks.notify.channel import ChannelError, Message, send
from tasks.notify.raising import Row
from tasks.publish.store import STATE, Store

DELIVERIES = "deliveries.json"
_MOST_SINGLE_PROBLEMS = 5
_MOST_IN_BUNDLE = 10


@dataclass(frozen=True)
class Audience:
    """Who is told, and in what words."""

    site: str
    language: str
    channels: tuple[Channel, ...]


def deliver(store: Store, audience: Audience, night: date) -> list[str]:
    """Send what is due, to all channels at once. Returns a sentence for each that failed."""
    channels = {channel.url_env: channel for channel in audience.channels}
    if not channels:
        return []
    alerts = [alert for alert in store.read("alerts").to_pylist() if alert["live"]]
    taken: dict[str, list[str]] = store.read_json(DELIVERIES).get("taken", {})
    holding = {(zone, key) for zone, key in store.read_json(STATE).get("announced", [])}
    recording = threading.Lock()

    def deliver_to(name: str) -> str | None:
        def record(message: Message) -> None:
            with recording:
                for alert_id in message.alert_ids:
                    taken.setdefault(alert_id, []).append(name)
                store.write_json(DELIVERIES, {"taken": taken})

        routed = (alert for alert in alerts if name in json.loads(alert["channels"]))
        due = [alert for alert in routed if name not in taken.get(alert["id"], ())]
        with speaking(audience.language):
            messages = _messages(audience.site, due, night, holding)
        try:
            if messages:
                send(channels[name], messages, record)
        except ChannelError as error:
            return f"{error} Its alerts are kept for the next run."
        return None

    with ThreadPoolExecutor(len(channels)) as pool:
        return [failure for failure in pool.map(deliver_to, channels) if failure]


def message_of(site: str, alert: Row, night: date, holds: bool = True) -> Message:
    """An alert as it is sent on `night`."""
    title = {
        "unload_ready": tr("{site}: zone {zone} may be unloaded", site=site, zone=alert["zone"]),
        "unload_withdrawn": tr("{site}: do not unload zone {zone}", site=site, zone=alert["zone"]),
        "fill_rate_exceeded": tr(
            "{site}: zone {zone} is settling too fast", site=site, zone=alert["zone"]
        ),
        "data_problem": tr("{site}: the survey data needs attention", site=site),
        "run_failed": tr("{site}: the nightly run failed", site=site),
    }[alert["kind"]]
    body = alert["message"]
    if not holds:
        title = tr("Out of date: {title}", title=title)
        warning = tr(
            "OUT OF DATE: this alert of {date} no longer holds. See the latest report.",
            date=alert["as_of"],
        )
        body = f"{warning}\n\n{body}"
    elif alert["as_of"] < night:
        body = tr("Delayed: this alert was raised on {date}.", date=alert["as_of"]) + f"\n\n{body}"
    return Message(" ".join(title.split()), body, alert["kind"] != "unload_ready", (alert["id"],))


def _messages(
    site: str, due: Sequence[Row], night: date, holding: set[tuple[str | None, str]]
) -> list[Message]:
    """Verdicts and warnings first, then data problems, bundled when there are many."""

    def message(alert: Row) -> Message:
        if alert["kind"] == "unload_withdrawn":
            return message_of(site, alert, night, (alert["zone"], READY) not in holding)
        return message_of(site, alert, night, (alert["zone"], alert["key"]) in holding)

    first = [message(alert) for alert in due if alert["kind"] != "data_problem"]
    problems = [message(alert) for alert in due if alert["kind"] == "data_problem"]
    if len(problems) <= _MOST_SINGLE_PROBLEMS:
        return first + problems
    lines = [problem.body.partition("\n")[0] for problem in problems[:_MOST_IN_BUNDLE]]
    body = "\n\n".join([*lines, tr("The report lists them all, with what to do about each.")])
    title = tr("{site}: {count} data problems need attention", site=site, count=len(problems))
    return [*first, Message(title, body, True, tuple(p.alert_ids[0] for p in problems))]
