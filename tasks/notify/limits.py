"""How long a message each service takes, and how many of them in a minute."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


def _utf8_bytes(text: str) -> int:
    return len(text.encode(errors="replace"))


def _json_bytes(text: str) -> int:
    """As Apprise writes a request, with six bytes for a Chinese character."""
    return len(json.dumps(text))


@dataclass(frozen=True)
class Limits:
    """A service's limits. `most_bytes` is for the title and the body together."""

    most_bytes: float
    per_minute: int | None = None
    bytes_of: Callable[[str], int] = _utf8_bytes

    def fits(self, title: str, body: str) -> bool:
        return self.bytes_of(f"{title}\r\n{body}") <= self.most_bytes


# By Apprise plugin, from the limits that each service states for its group robots.
_SERVICES = {
    "wecombot": Limits(2048, per_minute=20),
    # These three take a request of 20,000 bytes, of which the rest needs a few hundred.
    "dingtalk": Limits(19_000, per_minute=20, bytes_of=_json_bytes),
    "feishu": Limits(19_000, per_minute=100, bytes_of=_json_bytes),
    "lark": Limits(19_000, per_minute=100, bytes_of=_json_bytes),
    # Teams takes a card of about 28 kB, and escaping for Markdown can triple a character.
    "workflows": Limits(8_000, bytes_of=_json_bytes),
}
# Shorter limits are those of SMS gateways and the like, which deal with a long text themselves.
_LEAST_BYTES = 1000


def limits_of(plugin: Any) -> Limits:
    """For any other service, Apprise's limit in characters, which is safe when taken as bytes."""
    usual = Limits(plugin.body_maxlen if plugin.body_maxlen >= _LEAST_BYTES else float("inf"))
    return _SERVICES.get(type(plugin).__module__.removeprefix("apprise.plugins."), usual)
