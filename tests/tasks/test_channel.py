import json
import re
import urllib.request
from contextlib import suppress
from datetime import date
from types import SimpleNamespace

import apprise
import pyarrow as pa
import pytest
import requests.utils
from hypothesis import given
from hypothesis import strategies as st

from config.entries import Channel
from schemas.tables import TABLES
from settlewatch.verdict.notices import READY
from tasks.notify import pace
from tasks.notify.channel import ChannelError, Message, _failure, send
from tasks.notify.limits import Limits
from tasks.notify.messages import arranged
from tasks.notify.outbox import DELIVERIES, Audience, deliver
from tasks.publish.store import STATE, Store, json_bytes
from tests.servers import webhook

CHAT = Channel(url_env="SITE_CHAT", time_limit_seconds=30)
NIGHT, NEXT_NIGHT = date(2024, 6, 1), date(2024, 6, 2)


@pytest.fixture
def chat(monkeypatch, tmp_path):
    """Apprise's own plugin for a service, aimed at loopback, on a clock that skips pacing waits.

    `times` has that clock's time for each request.
    """
    clock = SimpleNamespace(now=1e9, time=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(pace, "time", clock)
    monkeypatch.setattr(pace, "_in_this_process", {})
    monkeypatch.setattr("tasks.notify.retries._WAITS_SECONDS", (0, 0, 0))
    monkeypatch.setenv("SETTLEWATCH_HOME", str(tmp_path / "home"))

    def of(service):
        address = f"{service}://abcdef0123456789"
        plugin = type(apprise.Apprise.instantiate(address))
        monkeypatch.setenv("SITE_CHAT", address)
        monkeypatch.setattr(plugin, "notify_url", hook.address)
        monkeypatch.setattr(plugin, "throttle", lambda _: hook.times.append(clock.now))
        return hook

    with webhook() as hook:
        hook.times = []
        yield of


def texts(hook):
    return [message["text"]["content"] for message in hook.taken]


def store_with(folder, *alerts):
    """Each alert is a kind, a zone and a text, and still holds."""
    rows = [
        {"id": str(n), "kind": kind, "zone": zone, "message": text, "as_of": NIGHT, "live": True}
        | {"key": READY if kind == "unload_ready" else str(n), "channels": '["SITE_CHAT"]'}
        for n, (kind, zone, text) in enumerate(alerts)
    ]
    state = {"announced": [[row["zone"], row["key"]] for row in rows]}
    folder.mkdir(exist_ok=True)
    with (store := Store(folder)).locked():
        table = pa.Table.from_pylist(rows, TABLES["alerts"].schema)
        store.commit({"alerts": table}, {STATE: json_bytes(state)})
    return store


def delivered(store, night=NIGHT, language="en"):
    return deliver(store, Audience("Yard", language, (CHAT,)), night)


@pytest.mark.parametrize("service", ["dingtalk", "wecombot"])
@pytest.mark.parametrize(("errcode", "requests", "accepted"), [(0, 1, 1), (310000, 3, 0)])
def test_a_refusal_inside_http_200_is_not_a_delivery(chat, service, errcode, requests, accepted):
    hook, taken = chat(service), []
    hook.reply = json.dumps({"errcode": errcode}).encode()
    with suppress(ChannelError):
        send(CHAT, [Message("A", "Zone A may be unloaded.")], taken.append)
    assert (hook.requests, len(taken)) == (requests, accepted)


@given(st.text("a 沉。\n😀", max_size=150), st.text("a1. 沉。\n😀", min_size=1, max_size=400))
def test_parts_fit_and_hold_the_whole_text(title, body):
    (parts,) = arranged([Message(title, body)], Limits(120), turns=20)
    assert all(len(f"{part.title}\r\n{part.body}".encode()) <= 120 for part in parts)
    assert "".join("".join(part.body for part in parts).split()) == "".join(body.split())
    assert not parts[-1].rest


def test_a_chinese_list_of_problems_is_split_by_bytes_for_wecom(chat, tmp_path):
    hook, lines = chat("wecombot"), [f"<{n}>" + "沉降" * 45 for n in range(12)]
    store = store_with(tmp_path, *(("data_problem", None, f"{line}\n办法") for line in lines))
    assert delivered(store, NEXT_NIGHT, "zh") == delivered(store, NEXT_NIGHT, "zh") == []
    assert [len(text.encode()) <= 2048 for text in texts(hook)] == [True, True]
    assert re.findall(r"<\d+>\w+", "\n".join(texts(hook))) == lines[:10]


def test_dingtalk_is_measured_by_the_size_of_the_request(chat):
    hook = chat("dingtalk")
    send(CHAT, [Message("A", "沉" * 4000)], lambda _: None)
    assert [len(json.dumps(request)) <= 20_000 for request in hook.taken] == [True, True]


def test_after_a_part_fails_the_next_run_sends_only_the_rest(chat, tmp_path):
    hook, lines = chat("wecombot"), [f"<{n}>" + "沉降" * 50 for n in range(16)]
    store = store_with(tmp_path, ("unload_withdrawn", "A", "\n".join(lines)))
    hook.script = [200, 500, 500, 500]
    assert "kept for the next run" in delivered(store)[0]
    assert len(hook.taken) == 1
    assert delivered(store, NEXT_NIGHT) == delivered(store, NEXT_NIGHT) == []
    assert re.findall(r"<\d+>\w+", "\n".join(texts(hook))) == lines
    assert all(text.startswith("Yard: do not unload zone A (") for text in texts(hook))
    assert "(continued) <6>" in texts(hook)[1]


def test_too_many_alerts_for_a_minute_are_merged_by_kind_with_withdrawals_first(chat, tmp_path):
    hook, kinds = chat("dingtalk"), ["fill_rate_exceeded", "unload_ready", "unload_withdrawn"]
    store = store_with(tmp_path, *((kinds[n % 3], f"Z{n}", f"<{n}>") for n in range(30)))
    assert delivered(store) == delivered(store) == []
    assert [text.splitlines()[0] for text in texts(hook)] == [
        "Yard: do not unload these zones",
        "Yard: several zones may be unloaded",
        "Yard: check stability in several zones",
    ]
    told = [[int(n) for n in re.findall(r"<(\d+)>", text)] for text in texts(hook)]
    assert told == [list(range(first, 30, 3)) for first in (2, 1, 0)]


@pytest.mark.parametrize("shared_by", ["file", "memory"])
def test_the_pace_holds_across_projects_and_retries(chat, tmp_path, shared_by):
    hook = chat("dingtalk")
    hook.script = [500, 200] * 6
    if shared_by == "memory":
        (tmp_path / "home").write_text("a file where the folder should be")
    for project in range(3):
        send(CHAT, [Message("A", f"{project} {n}") for n in range(12)], lambda _: None)
        if shared_by == "file":
            pace._in_this_process.clear()  # as if each project had its own process
    assert (len(set(texts(hook))), len(hook.times)) == (36, 42)
    assert min(b - a for a, b in zip(hook.times, hook.times[20:], strict=False)) > 60


def test_a_record_that_cannot_be_written_stops_no_alert(chat, tmp_path):
    hook = chat("wecombot")
    store = store_with(tmp_path, *(("unload_withdrawn", zone, "Stop.") for zone in "AB"))
    store.write_json = lambda *_: (tmp_path / "missing/file").write_text("")
    assert f"{DELIVERIES} could not be written" in delivered(store)[0]
    assert len(hook.taken) == 2


@pytest.mark.parametrize(
    ("variables", "exempt", "route"),
    [
        ({}, False, "system"),
        ({"NO_PROXY": "127.0.0.1:4200"}, False, "system"),
        ({"NO_PROXY": "127.0.0.1:4200"}, True, "direct"),
        ({"NO_PROXY": "127.0.0.1"}, False, "direct"),
        ({"NO_PROXY": "127.0.0.1:4200", "HTTP_PROXY": "{named}"}, True, "named"),
    ],
)
def test_no_proxy_does_not_hide_the_systems_proxy(monkeypatch, variables, exempt, route):
    for name in ("no_proxy", "http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    with webhook() as direct, webhook() as system, webhook() as named:
        for name, value in variables.items():
            monkeypatch.setenv(name, value.format(named=named.address))
        # What Windows' Internet settings would answer.
        proxies = {"http": system.address}
        monkeypatch.setattr(urllib.request, "getproxies_registry", lambda: proxies, raising=False)
        monkeypatch.setattr(requests.utils, "proxy_bypass_registry", lambda _: exempt, False)
        monkeypatch.setenv("SITE_CHAT", direct.url)
        send(CHAT, [Message("A", "Zone A may be unloaded.")], lambda _: None)
    servers = {"direct": direct, "system": system, "named": named}
    assert [name for name, server in servers.items() if server.taken] == [route]


def test_a_failure_names_teams_retired_form_of_address():
    whole = (
        "https://env.environment.api.powerplatform.com:443/powerautomate/automations/direct"
        "/workflows/abc/triggers/manual/paths/invoke?api-version=1&sp=%2Ftriggers&sv=1.0&sig=xyz"
    )
    for address, retired in ((whole, False), ("workflows://127.0.0.1:443/abc/xyz", True)):
        (plugin,) = apprise.Apprise(address)  # parsed only; nothing is sent
        assert ("whole URL" in _failure("TEAMS", plugin)) == retired
