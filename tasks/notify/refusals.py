"""DingTalk and WeCom refuse a message with HTTP 200 and an `errcode`, which Apprise ignores."""

import sys
from contextlib import suppress
from typing import Any

_PLUGINS = ("apprise.plugins.dingtalk", "apprise.plugins.wecombot")


class _Requests:
    """Stands in for the `requests` module within one plugin, which shows no one its answers."""

    def __init__(self, requests: Any) -> None:
        self._requests = requests

    def __getattr__(self, name: str) -> Any:
        return getattr(self._requests, name)

    def post(self, *arguments: Any, **options: Any) -> Any:
        answer = self._requests.post(*arguments, **options)
        with suppress(ValueError, AttributeError):  # not JSON, or not an object
            if answer.json().get("errcode"):
                answer.status_code = 400
        return answer


def heed_refusals(plugin: object) -> None:
    """Make this Apprise plugin report such a refusal as a failure."""
    module: Any = sys.modules[type(plugin).__module__]
    if module.__name__ in _PLUGINS and not isinstance(module.requests, _Requests):
        module.requests = _Requests(module.requests)
