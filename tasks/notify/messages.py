"""Merge and split messages to suit a service's limits."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from tasks.notify.limits import Limits


class Message(NamedTuple):
    """What is sent for one alert, for several, or for a part of one.

    Attributes:
        heading: The title to go under when merged with neighbours that have the same heading.
            A message whose title is its heading is an item of a list, and is always merged.
        rest: The text that later parts hold. Empty once the alerts have been told in full.
    """

    title: str
    body: str
    urgent: bool = False
    alert_ids: tuple[str, ...] = ()
    heading: str = ""
    rest: str = ""


def arranged(messages: Sequence[Message], limits: Limits, turns: float) -> list[list[Message]]:
    """The parts of each message to send, in order. If they need more `turns` than the service
    has left this minute, like messages are merged."""
    apart = [_split(message, limits) for message in _merged(messages, limits, lists_only=True)]
    if sum(map(len, apart)) <= turns:
        return apart
    return [_split(message, limits) for message in _merged(messages, limits, lists_only=False)]


def _merged(messages: Sequence[Message], limits: Limits, lists_only: bool) -> list[Message]:
    merged: list[Message] = []
    for message in messages:
        like = merged and message.heading and message.heading == merged[-1].heading
        if like and (message.title == message.heading or not lists_only):
            last = merged[-1]
            body = f"{_under_heading(last)}\n\n{_under_heading(message)}"
            if limits.fits(last.heading, body):
                alert_ids = last.alert_ids + message.alert_ids
                merged[-1] = last._replace(title=last.heading, body=body, alert_ids=alert_ids)
                continue
        merged.append(message)
    return merged


def _under_heading(message: Message) -> str:
    return message.body if message.title == message.heading else f"{message.title}\n{message.body}"


def _split(message: Message, limits: Limits) -> list[Message]:
    """Numbered parts, each under the message's title."""
    if limits.fits(message.title, message.body):
        return [message]
    title = message.title
    while not limits.fits(title * 2, ""):  # leave half for the body; the verdict is at the end
        title = "…" + title[len(title) // 4 + 1 :]
    pieces, rest = [], message.body
    while rest:
        end = _end_of_part(f"{title} (999/999)", rest, limits)
        body, rest = rest[:end].rstrip(), rest[end:].lstrip()
        pieces.append((body, rest))
    return [
        message._replace(title=f"{title} ({number}/{len(pieces)})", body=body, rest=rest)
        for number, (body, rest) in enumerate(pieces, 1)
    ]


def _end_of_part(title: str, text: str, limits: Limits) -> int:
    """After the last line that fits, else after the last phrase or word."""
    most = bisect_left(range(len(text)), True, key=lambda n: not limits.fits(title, text[: n + 1]))
    if most < len(text):
        for boundary in (r"\n", r"[。；，]|[.;,] ", r"\s"):
            ends = [found.end() for found in re.finditer(boundary, text[:most])]
            if ends and ends[-1] > most // 2:
                return ends[-1]
    return most
