import urllib.request

import pytest
import requests.utils

import flows.nightly
from flows.nightly import nightly
from tests.servers import SECRET, free_port, mail_server, webhook
from tests.sites import PROJECT, day, plate_rows, table, write_project, zone_rows

pytestmark = pytest.mark.usefixtures("prefect_url")
HOOK = '[[alerts]]\nurl_env = "HOOK"\ntime_limit_seconds = 3\n'
MAIL = '[[alerts]]\nurl_env = "MAIL"\ntime_limit_seconds = 3\n'


@pytest.fixture
def hook(monkeypatch):
    with webhook() as server:
        monkeypatch.setenv("HOOK", server.url)
        yield server


@pytest.fixture
def mail(monkeypatch):
    with mail_server() as server:
        monkeypatch.setenv("MAIL", server.url)
        yield server


def titles(hook):
    return [message["title"] for message in hook.taken]


def test_an_unloading_alert_gives_each_criterion_the_plate_and_the_date(tmp_path, hook, mail):
    criteria = "= 90\nmin_preload_days = 120\nmax_rate_mm_per_day = 1.5\nmax_residual_mm = 250"
    write_project(tmp_path, toml=PROJECT.replace("= 90", criteria) + HOOK + MAIL)
    (zone,) = nightly(tmp_path, day(243)).zones
    for body in (hook.taken[0]["message"], mail.taken[0].get_body(["plain"]).get_content()):
        for words in (
            "Zone A",
            "243 days (at least 120 days)",
            "(at least 90%)",
            "(at most 1.5 mm/d)",
            "(at most 250 mm)",
        ):
            assert words in body
        assert f"Plate {zone['governing_plate']} governs" in body
        assert f"Readings up to {day(240)}" in body


def test_a_plate_name_stays_text_in_html_mail(tmp_path, mail, monkeypatch):
    monkeypatch.setenv("MAIL", f"{mail.url}&format=html")
    write_project(tmp_path, {"a.csv": plate_rows("A-<b>1")}, PROJECT + MAIL)
    nightly(tmp_path, day(240))
    assert "A-&lt;b&gt;1" in mail.taken[0].get_body(["html"]).get_content()


def test_alerts_are_routed_by_kind_and_zone(tmp_path, hook, mail):
    zone_b = '[[zones]]\nname = "B"\nplates = ["B-*"]\nfull_load_date = 2024-01-01\n'
    routes = HOOK + 'zones = ["B"]\n' + MAIL + 'kinds = ["data_problem"]\n'
    surveys = {"a.csv": zone_rows(), "b.csv": zone_rows("B"), "broken.xlsx": b"PK\x03\x04"}
    nightly(write_project(tmp_path, surveys, PROJECT + zone_b + routes), day(240))
    assert titles(hook) == [
        "Test yard: zone B may be unloaded",
        "Test yard: the survey data needs attention",
    ]
    assert [message["subject"] for message in mail.taken] == titles(hook)[1:]


def test_a_passing_failure_is_retried_within_the_run(tmp_path, hook):
    hook.script = [503]
    night = nightly(write_project(tmp_path, toml=PROJECT + HOOK), day(240))
    assert (night.problems, hook.requests, len(hook.taken)) == ([], 2, 1)


@pytest.mark.parametrize("fault", [500, "hang", "refuse", "unset"])
def test_an_undelivered_alert_is_kept_and_goes_only_where_it_is_missing(
    tmp_path, hook, mail, cli, monkeypatch, fault
):
    write_project(tmp_path, toml=PROJECT + HOOK + MAIL)
    hook.answer = fault
    if fault in ("refuse", "unset"):
        monkeypatch.setenv(
            "HOOK", f"json://bot:{SECRET}@127.0.0.1:{free_port()}" * (fault == "refuse")
        )
    failed = cli("run", tmp_path, "--as-of", day(240))
    assert failed.status == 3
    assert "HOOK" in failed.err
    assert (len(table(tmp_path, "alerts")), len(mail.taken), hook.taken) == (1, 1, [])
    hook.answer = 200
    monkeypatch.setenv("HOOK", hook.url)
    assert [cli("run", tmp_path, "--as-of", day(n)).status for n in (241, 242)] == [0, 0]
    assert (len(mail.taken), len(hook.taken)) == (1, 1)
    assert hook.taken[0]["message"].startswith(f"Delayed: this alert was raised on {day(240)}")
    assert SECRET not in failed.out + failed.err
    for file in tmp_path.rglob("*"):
        assert file.is_dir() or SECRET.encode() not in file.read_bytes()


def test_mail_that_is_refused_is_sent_next_time(tmp_path, mail):
    write_project(tmp_path, toml=PROJECT + MAIL)
    mail.answer = "451 try later"
    assert "MAIL" in nightly(tmp_path, day(240)).problems[0]
    mail.answer = "250 OK"
    assert (nightly(tmp_path, day(240)).problems, len(mail.taken)) == ([], 1)


def test_an_alert_that_no_longer_holds_says_so_and_a_silent_site_alerts_once(tmp_path, hook):
    write_project(tmp_path, toml=PROJECT + HOOK)
    hook.answer = 500
    nightly(tmp_path, day(240))
    hook.answer = 200
    nightly(tmp_path, day(260))
    nightly(tmp_path, day(261))
    assert titles(hook) == [
        "Test yard: do not unload zone A",
        "Out of date: Test yard: zone A may be unloaded",
        "Test yard: the survey data needs attention",
    ]
    assert hook.taken[1]["message"].startswith("OUT OF DATE")
    assert f"No survey has come in since {day(240)}" in hook.taken[2]["message"]


def test_a_verdict_that_turns_twice_in_one_night_alerts_each_time(tmp_path):
    write_project(tmp_path)
    kinds = []
    for limit in ("90", "99.99", "90"):
        write_project(tmp_path, {}, PROJECT.replace("90", limit) + "criteria.hold_ready = false")
        kinds += [alert["kind"] for alert in nightly(tmp_path, day(240)).alerts]
    assert kinds == ["unload_ready", "unload_withdrawn", "unload_ready"]
    assert table(tmp_path, "alerts")["id"].nunique() == 3


def test_many_data_problems_arrive_as_one_message(tmp_path, hook):
    broken = {f"broken-{n}.xlsx": b"PK\x03\x04" for n in range(8)}
    nightly(write_project(tmp_path, {"a.csv": zone_rows()} | broken, PROJECT + HOOK), day(240))
    assert titles(hook)[1:] == ["Test yard: 8 data problems need attention"]


def test_a_failed_run_alerts_once_and_publishes_no_night(tmp_path, hook, cli, monkeypatch):
    write_project(tmp_path, toml=PROJECT + HOOK)
    monkeypatch.setattr(flows.nightly, "judge_site", lambda *_: 1 / 0)
    results = [cli("run", tmp_path) for _ in range(2)]
    assert [result.status for result in results] == [1, 1]
    assert "ZeroDivisionError" in results[0].err
    assert titles(hook) == ["Test yard: the nightly run failed"]
    assert table(tmp_path, "zones").empty


def test_a_project_file_that_was_broken_since_last_night_still_alerts(tmp_path, hook, cli):
    nightly(write_project(tmp_path, toml=PROJECT + HOOK), day(60))
    assert cli("run", write_project(tmp_path, {}, "name = ")).status == 2
    assert "not valid TOML" in hook.taken[0]["message"]


def test_the_test_message_reports_each_channel(tmp_path, hook, cli, monkeypatch):
    monkeypatch.setenv("MAIL", f"nonsense://{SECRET}")
    result = cli("test-alert", write_project(tmp_path, {}, PROJECT + HOOK + MAIL))
    assert (result.status, result.out, titles(hook)) == (
        1,
        "HOOK: sent\n",
        ["Test yard: test message"],
    )
    assert "MAIL must hold one Apprise address" in result.err
    assert SECRET not in result.err


def test_the_night_and_the_test_message_both_take_the_systems_proxy(
    tmp_path, hook, cli, monkeypatch
):
    write_project(tmp_path, toml=PROJECT + HOOK)
    with webhook() as proxy:
        proxies = {"http": proxy.address}
        monkeypatch.setattr(urllib.request, "getproxies_registry", lambda: proxies, raising=False)
        monkeypatch.setattr(requests.utils, "proxy_bypass_registry", lambda _: False, False)
        assert cli("run", tmp_path, "--as-of", day(240)).status == 0
        assert cli("test-alert", tmp_path).status == 0
    assert titles(proxy) == ["Test yard: zone A may be unloaded", "Test yard: test message"]
    assert hook.taken == []
