"""Call a monitoring service after each good night, so that it can tell when the calls stop."""

import os
from contextlib import suppress

from config.project import Project
from settlewatch.language import speaking, tr
from tasks.notify.proxy import prepare_requests
from tasks.notify.retries import TimeLimit, with_retries

_TIME_LIMIT_SECONDS = 30


def heartbeat(project: Project) -> list[str]:
    """Call the project's heartbeat address, if it has one. Returns a sentence if that fails."""
    if not (name := project.settings.heartbeat_url_env):
        return []
    address = os.environ.get(name, "").strip()
    with speaking(project.settings.language):
        if not address.lower().startswith(("http://", "https://")):
            return [
                tr(
                    "No heartbeat was sent. Set the environment variable {name} to the address "
                    "that the monitoring service gave you, which starts with https://.",
                    name=name,
                )
            ]
        if not with_retries(lambda: _call(address), TimeLimit(_TIME_LIMIT_SECONDS)):
            return [
                tr(
                    "The heartbeat address in {name} failed or did not answer in time. "
                    "Check the address and the network.",
                    name=name,
                )
            ]
    return []


def _call(address: str) -> bool:
    import requests

    prepare_requests()
    # The errors of `requests` quote the address, so none may leave here.
    with (
        suppress(OSError, ValueError),
        requests.get(address, timeout=_TIME_LIMIT_SECONDS / 3, stream=True) as answer,
    ):
        return answer.ok
    return False
