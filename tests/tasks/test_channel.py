import json
from contextlib import suppress
from types import SimpleNamespace

import apprise
import pytest

from tasks.notify.channel import ChannelError, Message, send
from tests.servers import webhook


@pytest.mark.parametrize("address", ["dingtalk://abcdef0123456789", "wecombot://abcdef0123456789"])
@pytest.mark.parametrize(("errcode", "delivered"), [(0, 1), (310000, 0)])
def test_a_refusal_inside_http_200_is_not_a_delivery(monkeypatch, address, errcode, delivered):
    monkeypatch.setenv("SITE_CHAT", address)
    monkeypatch.setattr("tasks.notify.channel._WAITS_SECONDS", (0,))
    channel, taken = SimpleNamespace(url_env="SITE_CHAT", time_limit_seconds=60), []
    with webhook() as hook:
        hook.reply = json.dumps({"errcode": errcode}).encode()
        plugin = type(apprise.Apprise.instantiate(address))
        monkeypatch.setattr(plugin, "notify_url", hook.address)
        with suppress(ChannelError):
            send(channel, [Message("A", "Zone A may be unloaded.")], taken.append)
    assert (hook.requests, len(taken)) == (1, delivered)
