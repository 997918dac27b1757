"""Send messages to one address through Apprise, within its service's limits and a time limit."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from config.entries import Channel
from settlewatch.language import tr
from tasks.notify.limits import limits_of
from tasks.notify.messages import Message as Message
from tasks.notify.messages import arranged
from tasks.notify.pace import Pace
from tasks.notify.proxy import prepare_requests
from tasks.notify.refusals import heed_refusals
from tasks.notify.retries import TimeLimit, with_retries

_FAILURES_BEFORE_GIVING_UP = 2


class ChannelError(Exception):
    """A channel did not take everything. The text names the variable, never the address."""


def send(channel: Channel, messages: Sequence[Message], taken: Callable[[Message], None]) -> None:
    """Send in order, with retries, calling `taken` with each message as soon as it is accepted.

    Those may be parts of the messages given, or several of them merged. Waiting for the service's
    pace does not count against the channel's time limit.
    """
    service = _service(channel.url_env)
    plugin, limits = service[0], limits_of(service[0])
    pace = Pace(plugin.url_id(), limits.per_minute)
    time_limit, failures = TimeLimit(channel.time_limit_seconds), 0
    for parts in arranged(messages, limits, pace.turns_left()):
        for part in parts:
            if not with_retries(partial(_notify, service, part), time_limit, pace.wait_for_turn):
                failures += 1
                break
            taken(part)
            time_limit.extend(plugin.request_rate_per_sec)  # in fact Apprise's pause, in seconds
        # One message that a service dislikes must not hold up the rest for ever.
        if failures == _FAILURES_BEFORE_GIVING_UP:
            break
    if failures:
        raise ChannelError(_failure(channel.url_env, plugin))


def _failure(variable: str, plugin: Any) -> str:
    text = tr(
        "The address in {name} refused the message, failed or did not answer in time. "
        "Check the address, its password and the network.",
        name=variable,
    )
    if getattr(plugin, "power_automate", None) is False:
        text += " " + tr("Teams has retired this form of address: paste the workflow's whole URL.")
    return text


def _service(variable: str) -> Any:
    import apprise

    prepare_requests()
    address = os.environ.get(variable, "").strip()
    if not address:
        raise ChannelError(
            tr("The environment variable {name} is not set. Put the address in it.", name=variable)
        )
    service = apprise.Apprise()
    if not service.add(address) or len(service) != 1:
        raise ChannelError(
            tr(
                "The environment variable {name} must hold one Apprise address, such as "
                "mailtos://user:password@example.com or jsons://example.com/hook.",
                name=variable,
            )
        )
    heed_refusals(service[0])
    return service


def _notify(service: Any, message: Message) -> bool:
    kind = "warning" if message.urgent else "info"
    return bool(service.notify(message.body, message.title, notify_type=kind, body_format="text"))
