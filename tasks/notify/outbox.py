"""Deliver the recorded alerts that a channel has not yet taken."""

import json
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial

from config.entries import Channel
from settlewatch.language import speaking, tr
from settlewatch.verdict.notices import READY
from tasks.notify.channel import ChannelError, Message, send
from tasks.notify.raising import Row
from tasks.publish.store import STATE, Store

DELIVERIES = "deliveries.json"
_MOST_SINGLE_PROBLEMS = 5
_MOST_IN_BUNDLE = 10
# If only one message gets through, it must be the one that stops an unloading.
_ORDER = ("unload_withdrawn", "unload_ready", "fill_rate_exceeded", "run_failed", "data_problem")


@dataclass(frozen=True)
class Audience:
    """Who is told, and in what words."""

    site: str
    language: str
    channels: tuple[Channel, ...]


class _Deliveries:
    """Which channels have taken each alert, and the rest of any that one has taken in part."""

    def __init__(self, store: Store) -> None:
        stored = store.read_json(DELIVERIES)
        self.taken: dict[str, list[str]] = stored.get("taken", {})
        self.rests: dict[str, dict[str, str]] = stored.get("rests", {})
        self.unsaved = False
        self._store, self._recording = store, threading.Lock()

    def record(self, channel: str, message: Message) -> None:
        """A file that cannot be written sets `unsaved`, and must not stop the next message."""
        with self._recording:
            rests = self.rests.pop(channel, {})
            for alert_id in message.alert_ids:
                if message.rest:
                    rests[alert_id] = message.rest
                else:
                    rests.pop(alert_id, None)
                    self.taken.setdefault(alert_id, []).append(channel)
            if rests:
                self.rests[channel] = rests
            if not self.unsaved:  # each failure takes seconds of the time limit
                self.save()

    def save(self) -> None:
        try:
            self._store.write_json(DELIVERIES, {"taken": self.taken, "rests": self.rests})
            self.unsaved = False
        except OSError:
            self.unsaved = True


def deliver(store: Store, audience: Audience, night: date) -> list[str]:
    """Send what is due, to all channels at once. Returns a sentence for each that failed."""
    channels = {channel.url_env: channel for channel in audience.channels}
    if not channels:
        return []
    alerts = [alert for alert in store.read("alerts").to_pylist() if alert["live"]]
    holding = {(zone, key) for zone, key in store.read_json(STATE).get("announced", [])}
    deliveries = _Deliveries(store)
    rests = {name: dict(deliveries.rests.get(name, {})) for name in channels}

    def deliver_to(name: str) -> str | None:
        routed = (alert for alert in alerts if name in json.loads(alert["channels"]))
        due = [alert for alert in routed if name not in deliveries.taken.get(alert["id"], ())]
        with speaking(audience.language):
            try:
                if messages := _messages(audience.site, due, night, holding, rests[name]):
                    send(channels[name], messages, partial(deliveries.record, name))
            except ChannelError as error:
                return tr("{failure} Its alerts are kept for the next run.", failure=error)
        return None

    with ThreadPoolExecutor(len(channels)) as pool:
        failures = [failure for failure in pool.map(deliver_to, channels) if failure]
    if deliveries.unsaved:
        deliveries.save()
    if deliveries.unsaved:
        with speaking(audience.language):
            failures.append(
                tr(
                    "{file} could not be written, so the alerts that were sent will be sent again. "
                    "Close any program that has it open, and check that the disk is not full.",
                    file=store.folder / DELIVERIES,
                )
            )
    return failures


def message_of(site: str, alert: Row, night: date, holds: bool = True) -> Message:
    """An alert as it is sent on `night`."""
    title = {
        "unload_ready": tr("{site}: zone {zone} may be unloaded", site=site, zone=alert["zone"]),
        "unload_withdrawn": tr("{site}: do not unload zone {zone}", site=site, zone=alert["zone"]),
        "fill_rate_exceeded": tr(
            "{site}: check stability in zone {zone}", site=site, zone=alert["zone"]
        ),
        "data_problem": tr("{site}: the survey data needs attention", site=site),
        "run_failed": tr("{site}: the nightly run failed", site=site),
    }[alert["kind"]]
    heading = {
        "unload_ready": tr("{site}: several zones may be unloaded", site=site),
        "unload_withdrawn": tr("{site}: do not unload these zones", site=site),
        "fill_rate_exceeded": tr("{site}: check stability in several zones", site=site),
    }.get(alert["kind"], "")
    body = alert["message"]
    if not holds:
        title = tr("Out of date: {title}", title=title)
        heading = heading and tr("Out of date: {title}", title=heading)
        warning = tr(
            "OUT OF DATE: this alert of {date} no longer holds. See the latest report.",
            date=alert["as_of"],
        )
        body = f"{warning}\n\n{body}"
    elif alert["as_of"] < night:
        body = tr("Delayed: this alert was raised on {date}.", date=alert["as_of"]) + f"\n\n{body}"
    urgent = alert["kind"] != "unload_ready"
    return Message(_one_line(title), body, urgent, (alert["id"],), _one_line(heading))


def _messages(
    site: str,
    due: Sequence[Row],
    night: date,
    holding: set[tuple[str | None, str]],
    rests: Mapping[str, str],
) -> list[Message]:
    """The most pressing first. Data problems come last, as a list when there are many."""

    def holds(alert: Row) -> bool:
        if alert["kind"] == "unload_withdrawn":
            return (alert["zone"], READY) not in holding
        return (alert["zone"], alert["key"]) in holding

    def message(alert: Row, first_line_only: bool = False) -> Message:
        text = alert["message"]
        if alert["id"] in rests:
            text = tr("(continued) {text}", text=rests[alert["id"]])
        elif alert["kind"] == "data_problem":
            first, *to_paste = text.split("\n")
            text = "\n".join([first, _to_the_app(), *to_paste])
        text = text.partition("\n")[0] if first_line_only else text
        return message_of(site, alert | {"message": text}, night, holds(alert))

    due = sorted(due, key=lambda alert: (_ORDER.index(alert["kind"]), not holds(alert)))
    problems = [alert for alert in due if alert["kind"] == "data_problem"]
    if len(problems) <= _MOST_SINGLE_PROBLEMS:
        return [message(alert) for alert in due]
    title = tr("{site}: {count} data problems need attention", site=site, count=len(problems))

    def item(text: str, alerts: Sequence[Row]) -> Message:
        alert_ids = tuple(alert["id"] for alert in alerts)
        return Message(_one_line(title), _one_line(text), True, alert_ids, _one_line(title))

    listed, others = problems[:_MOST_IN_BUNDLE], problems[_MOST_IN_BUNDLE:]
    return [
        *(message(alert) for alert in due if alert["kind"] != "data_problem"),
        *(item(message(alert, first_line_only=True).body, [alert]) for alert in listed),
        item(
            f"{tr('The report lists them all, with what to do about each.')} {_to_the_app()}",
            others,
        ),
    ]


def _to_the_app() -> str:
    return tr("To answer in the app: settlewatch open FOLDER")


def _one_line(text: str) -> str:
    return " ".join(text.split())
