"""Send messages to one address through Apprise, within a time limit."""

import logging
import os
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from config.project import Channel
from tasks.notify.refusals import heed_refusals

_WAITS_SECONDS = (0, 1, 3)
_FAILURES_BEFORE_GIVING_UP = 2


class Message(NamedTuple):
    """What is sent for one alert, or for a bundle of them."""

    title: str
    body: str
    urgent: bool = False
    alert_ids: tuple[str, ...] = ()


class ChannelError(Exception):
    """A channel did not take everything. The text names the variable, never the address."""


def send(channel: Channel, messages: Sequence[Message], taken: Callable[[Message], None]) -> None:
    """Send in order, with retries, calling `taken` as soon as each is accepted."""
    service, name = _service(channel.url_env), channel.url_env
    deadline, failures = time.monotonic() + channel.time_limit_seconds, 0
    for message in messages:
        if _send_with_retries(service, message, deadline):
            taken(message)
            continue
        # One message that a service dislikes must not hold up the rest for ever.
        failures += 1
        if failures == _FAILURES_BEFORE_GIVING_UP:
            break
    if failures:
        raise ChannelError(
            f"The address in {name} refused the message, failed or did not answer in time. "
            "Check the address, its password and the network."
        )


def _service(variable: str) -> Any:
    import apprise

    # Apprise and urllib3 log addresses and servers' answers, which can hold the secret.
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).propagate = False
    address = os.environ.get(variable, "").strip()
    if not address:
        raise ChannelError(
            f"The environment variable {variable} is not set. Put the address in it."
        )
    service = apprise.Apprise()
    if not service.add(address) or len(service) != 1:
        raise ChannelError(
            f"The environment variable {variable} must hold one Apprise address, such as "
            "mailtos://user:password@example.com or jsons://example.com/hook."
        )
    heed_refusals(service[0])
    return service


def _send_with_retries(service: Any, message: Message, deadline: float) -> bool:
    for wait_seconds in _WAITS_SECONDS:
        if time.monotonic() + wait_seconds >= deadline:
            break
        time.sleep(wait_seconds)
        if _attempt(service, message, deadline):
            return True
    return False


def _attempt(service: Any, message: Message, deadline: float) -> bool:
    accepted = threading.Event()

    def notify() -> None:
        kind = "warning" if message.urgent else "info"
        if service.notify(message.body, message.title, notify_type=kind, body_format="text"):
            accepted.set()

    # A server that trickles its answer never trips a socket timeout; a daemon thread can be left.
    thread = threading.Thread(target=notify, daemon=True)
    thread.start()
    thread.join(max(0.0, deadline - time.monotonic()))
    return accepted.is_set()
