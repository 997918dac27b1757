"""Turn notices into alerts: one when something changes, and not again each night."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from config.entries import Channel
from settlewatch.language import tr
from settlewatch.verdict.notices import READY

Row = dict[str, Any]
Key = tuple[str | None, str]
WARNINGS = ("unload_withdrawn", "fill_rate_exceeded")


def is_live(night: date, today: date, last_live_night: str) -> bool:
    """True if a run of this night sends its alerts, and False if it only replays the past."""
    # Today's run always counts, or one mistyped --as-of would silence every night until then.
    return night >= today or str(night) >= last_live_night


def live_alerts(
    night: date,
    notices: Sequence[Row],
    zones: Sequence[Row],
    announced: set[Key],
    earlier: Sequence[Row],
    channels: Sequence[Channel],
) -> list[Row]:
    """The alerts to send tonight. `announced` holds the keys of the last live run's notices.

    Replayed alerts were never sent, so they hold nothing back here.
    """
    sent = [alert for alert in earlier if alert["live"]]
    taken, told = {alert["id"] for alert in sent}, set(keys_of(sent))
    return [
        live_alert(change, night, taken, channels)
        for change in changes(announced, notices, zones)
        if not (change["once"] and (change["zone"], change["key"]) in told)
    ]


def live_alert(change: Row, night: date, taken: set[str], channels: Sequence[Channel]) -> Row:
    """The alert for a change, routed, with an id that is not taken."""
    # Mended data can turn a verdict back and forth within one night.
    repeat = next(n for n in range(len(taken) + 1) if _id(change, night, n) not in taken)
    names = [c.url_env for c in channels if c.takes(change["kind"], change["zone"])]
    routed = json.dumps(list(dict.fromkeys(names)))
    return change | {
        "id": _id(change, night, repeat),
        "as_of": night,
        "live": True,
        "channels": routed,
    }


def with_replayed(alerts: Sequence[Row], notices: Iterable[Row], zones: Iterable[Row]) -> list[Row]:
    """The live alerts, and those that would have been raised had every stored night been live."""
    notices_on, zones_on = (defaultdict[date, list[Row]](list) for _ in range(2))
    for rows, by_night in ((notices, notices_on), (zones, zones_on)):
        for row in rows:
            by_night[row["as_of"]].append(row)
    replayed, before, told = [], set[Key](), set[Key]()
    for night in sorted(zones_on):
        for change in changes(before, notices_on[night], zones_on[night]):
            if not (change["once"] and (change["zone"], change["key"]) in told):
                replayed.append(
                    change | {"id": _id(change, night, 0), "as_of": night, "live": False}
                )
        before = set(keys_of(announceable(before, notices_on[night], zones_on[night])))
        told |= before
    return in_order([*replayed, *(alert for alert in alerts if alert["live"])])


def in_order(alerts: Iterable[Row]) -> list[Row]:
    """By night, keeping the last of those that share an id: a live one takes a replay's place."""
    return sorted({alert["id"]: alert for alert in alerts}.values(), key=lambda a: a["as_of"])


def keys_of(notices: Iterable[Mapping[str, Any]]) -> list[Key]:
    return [(notice["zone"], notice["key"]) for notice in notices]


def changes(before: set[Key], notices: Sequence[Row], zones: Sequence[Row]) -> Iterator[Row]:
    """The withdrawals and new notices of a night, given the keys that were announced before it."""
    for zone in zones:
        if (zone["zone"], READY) in before and zone["status"] not in ("ready", "unloaded"):
            message = tr(
                "Do not unload zone {zone}: it is no longer ready.\n{reason}",
                zone=zone["zone"],
                reason=zone["reason"],
            )
            yield {
                "zone": zone["zone"],
                "key": "withdrawn",
                "kind": "unload_withdrawn",
                "message": message,
                "once": False,
            }
    for notice in announceable(before, notices, zones):
        if (notice["zone"], notice["key"]) not in before:
            yield notice


def announceable(before: set[Key], notices: Sequence[Row], zones: Sequence[Row]) -> list[Row]:
    """The notices, without a "ready" that is only held and of which nobody has been told."""
    silent = {(zone["zone"], READY) for zone in zones if zone["held"]} - before
    return [notice for notice in notices if (notice["zone"], notice["key"]) not in silent]


def _id(change: Row, night: date, repeat: int) -> str:
    parts = [change["zone"], change["key"], str(night), repeat]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]
