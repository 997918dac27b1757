"""A zone was ready and no longer is. Whatever is wrong with the results folder, people are told."""

import errno
import shutil
from pathlib import Path
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest
from prefect.states import Crashed

from flows.nightly import nightly
from tasks.publish import commit
from tasks.publish.nights import publish
from tasks.publish.store import Store
from tasks.report import step as report_step
from tests.crashes import assert_same_results
from tests.servers import webhook
from tests.sites import PROJECT, day, publish_night, table, write_project

pytestmark = pytest.mark.slow
HOOK = '[[alerts]]\nurl_env = "HOOK"\nkinds = ["unload_withdrawn", "run_failed"]\n'
WITHDRAWN = "Test yard: do not unload zone A"
STALE = day(260)  # no survey has come in for 20 days


@pytest.fixture(scope="module")
def ready(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("ready"), toml=PROJECT + HOOK)
    publish_night(folder, day(240))
    (folder / "results/report.html").write_text("A may be unloaded")
    return folder


@pytest.fixture
def site(ready, tmp_path, monkeypatch):
    """As on Windows, where folders cannot be exchanged."""
    monkeypatch.setattr(commit, "_swap_in", lambda *_: False)
    monkeypatch.setattr(commit, "_WAITS_SECONDS", ())
    return shutil.copytree(ready, tmp_path / "site")


@pytest.fixture
def titles(monkeypatch, prefect_url):
    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        yield lambda: [message["title"] for message in hook.taken]


def hold_open(patch, *files):
    """Windows refuses to replace a file that another program has open."""
    replace = Path.replace

    def refusing(source, target):
        if target in files:
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    patch.setattr(Path, "replace", refusing)


def page(site):
    return (site / "results/report.html").read_text(encoding="utf-8")


def test_a_table_held_open_is_named_and_stops_neither_the_alert_nor_the_report(
    site, titles, cli, monkeypatch
):
    held = site / "results/alerts/all.parquet"
    hold_open(monkeypatch, held)
    result = cli("run", site, "--as-of", STALE)
    assert (result.status, titles()) == (3, [WITHDRAWN])
    assert f"{held} could not be replaced" in result.err
    assert "No longer ready" in page(site)


def test_nights_go_on_while_files_stay_open_and_catch_up_once_they_are_closed(
    site, tmp_path, monkeypatch
):
    reference = shutil.copytree(site, tmp_path / "reference")
    held = site / "results/zones/2024-08.parquet", site / "results/state.json"
    with monkeypatch.context() as patch:
        hold_open(patch, *held)
        for night in (day(241), day(242), STALE):
            for folder in (site, reference):
                publish_night(folder, night)
        assert Store(site).read("zones").equals(Store(reference).read("zones"))
        assert len(list(site.glob("results/.committed*/**/*.*"))) == len(held)
    with Store(site).locked():
        assert_same_results(site, reference)
    assert not list(site.glob("results/.committed*"))


@pytest.mark.parametrize("name", [".committed", ".staging"])
def test_a_leftover_folder_that_cannot_be_removed_stops_no_night(site, monkeypatch, name):
    leftover, remove = site / "results" / name, shutil.rmtree
    (leftover / "zones").mkdir(parents=True)
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda path, **k: path == leftover or remove(path, **k))
        publish_night(site, STALE)
    assert list(table(site, "zones")["status"]) == ["ready", "blocked"]
    leftover.chmod(0o500)
    publish_night(site, STALE)
    assert not leftover.exists()


@pytest.mark.parametrize("file", ["runs/all.parquet", "alerts/all.parquet", "state.json"])
def test_a_damaged_file_fails_the_run_but_not_the_warning(site, titles, cli, file):
    (site / "results" / file).write_bytes(b"junk")
    result = cli("run", site, "--as-of", STALE)
    assert (result.status, titles()) == (1, [WITHDRAWN, "Test yard: the nightly run failed"])
    assert f"{site / 'results' / file} is damaged" in result.err
    assert "A: Blocked" in page(site)


def test_a_warning_sent_for_an_unpublished_night_is_not_sent_again(site, titles, monkeypatch):
    held, attempts, open_file = site / "results/runs/all.parquet", [], pq.ParquetFile

    def refusing(file):
        if file == held:
            attempts.append(file)
            raise PermissionError(errno.EACCES, "Failed to open local file")
        return open_file(file)

    with monkeypatch.context() as patch:
        patch.setattr(publish, "retry_delay_seconds", 0)
        patch.setattr(Store, "check_format", lambda _: None)
        patch.setattr(pq, "ParquetFile", refusing)
        with pytest.raises(PermissionError) as failure:
            nightly(site, STALE)
    assert (failure.value.filename, len(attempts)) == (str(held), 3)
    nightly(site, STALE)
    assert titles() == [WITHDRAWN, "Test yard: the nightly run failed"]


def test_a_failed_notify_and_report_still_warn_and_take_down_the_old_page(
    site, titles, monkeypatch
):
    (site / "results/deliveries.json").write_bytes(b"junk")
    monkeypatch.setattr(report_step, "render_page", lambda _: 1 / 0)
    night = nightly(site, STALE)
    assert (titles(), night.report) == ([WITHDRAWN], None)
    assert "deliveries.json is damaged" in night.problems[0]
    assert "ZeroDivisionError" in night.problems[1]
    assert "A: Blocked" in page(site)


def test_a_run_that_fails_before_any_verdict_names_the_zones_left_ready(site, titles, monkeypatch):
    monkeypatch.setattr("settlewatch.prediction.predict", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        nightly(site, STALE)
    assert table(site, "alerts")["message"].iloc[-1].endswith("has not confirmed it: A.")
    assert titles() == ["Test yard: the nightly run failed"]


@pytest.mark.parametrize(
    ("state", "kinds"),
    [(Crashed(message="killed"), ["run_failed"]), (Crashed(data=KeyboardInterrupt()), [])],
)
def test_a_scheduled_run_that_dies_alerts_and_ctrl_c_does_not(site, state, kinds):
    (hook,) = nightly.on_crashed_hooks
    hook(nightly, SimpleNamespace(parameters={"folder": str(site)}), state)
    assert list(table(site, "alerts")["kind"]) == ["unload_ready", *kinds]
