import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pyarrow.parquet as pq
import pytest

from flows.nightly import nightly
from tasks.publish import commit
from tasks.publish.store import Store, StoreError
from tests.crashes import assert_same_results, published_nights
from tests.servers import webhook
from tests.sites import PROJECT, day, publish_night, table, write_project

posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
# Publishes the second night again and again, killing each child one file operation later.
KILL_AT_EVERY_STEP = """
import itertools, os, shutil, signal, sys
from pathlib import Path
from tasks.publish import commit

before, after, out = map(Path, sys.argv[1:4])
if sys.argv[4] == "moves":
    commit._swap_in = lambda *_: False
for step in itertools.count():
    folder = shutil.copytree(before, out / str(step)) / "results"
    if not os.fork():
        with commit.changing(folder) as staging:
            shutil.copytree(after / "results", staging, dirs_exist_ok=True)
            left = iter(range(step, -1, -1))
            def hook(event, _):
                if event in ("os.rename", "os.link", "os.rmdir", "ctypes.dlsym") and not next(left):
                    os.kill(os.getpid(), signal.SIGKILL)
            sys.addaudithook(hook)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    folder = write_project(tmp_path_factory.mktemp("before"))
    publish_night(folder, day(60))
    return folder


@pytest.fixture(scope="module")
def after(before, tmp_path_factory):
    folder = shutil.copytree(before, tmp_path_factory.mktemp("after"), dirs_exist_ok=True)
    publish_night(folder, day(240))
    return folder


@pytest.fixture
def site(before, tmp_path):
    return shutil.copytree(before, tmp_path / "site")


@posix
@pytest.mark.parametrize("way", ["exchange", "moves"])
def test_a_kill_at_any_step_of_a_commit_leaves_the_old_night_or_the_new(
    before, after, tmp_path, way
):
    subprocess.run(
        [sys.executable, "-c", KILL_AT_EVERY_STEP, before, after, tmp_path, way], check=True
    )
    latest = []
    for folder in sorted(tmp_path.iterdir(), key=lambda path: int(path.name))[
        :: 3 if way == "moves" else 7
    ]:
        store = Store(folder)
        latest.append(store.latest_night())
        assert store.read("runs")["as_of"][-1].as_py() == latest[-1]
        if way == "moves":  # outside readers see a whole night once the next run has begun
            with store.locked():
                pass
        assert max(published_nights(folder)) == latest[-1]
    assert set(latest) == {day(60), day(240)}


@posix
@pytest.mark.parametrize(("event", "count"), [("os.link", 9), ("os.rename", 1)])
def test_after_kill_9_the_next_run_finishes_the_job(site, after, prefect_url, event, count):
    """Killed while committing, and after committing but before the report is in place."""
    script = f"""
import os, sys
from settlewatch_app.cli.main import main
left = iter(range({count} - 1, -1, -1))
def hook(event, arguments):
    if event == {event!r} and "results" in str(arguments) and not next(left):
        os.kill(os.getpid(), 9)
sys.addaudithook(hook)
main(["run", sys.argv[1], "--as-of", "{day(240)}"])
"""
    assert subprocess.run([sys.executable, "-c", script, site]).returncode == -signal.SIGKILL
    assert day(60) in published_nights(site)
    nightly(site, day(240))
    assert_same_results(site, after)
    assert not list(site.glob(".*"))


@pytest.mark.parametrize("files_that_fit", [0, 5])
def test_a_full_disk_publishes_nothing_and_still_alerts(
    site, prefect_url, cli, monkeypatch, files_that_fit
):
    write_project(site, {}, PROJECT + '[[alerts]]\nurl_env = "HOOK"')
    write, room = pq.write_table, iter(range(files_that_fit))

    def write_until_full(rows, where, **options):
        write(rows, where, **options)
        if isinstance(where, os.PathLike) and next(room, None) is None:
            os.truncate(where, 10)
            raise OSError(errno.ENOSPC, "No space left on device")

    with webhook() as hook, monkeypatch.context() as patch:
        patch.setenv("HOOK", hook.url)
        patch.setattr(pq, "write_table", write_until_full)
        result = cli("run", site, "--as-of", day(240))
    assert (result.status, published_nights(site)) == (1, {day(60)})
    assert "disk is full" in result.err
    assert "Traceback" not in result.err
    assert ["disk is full" in message["message"] for message in hook.taken] == [True]
    assert [alert["kind"] for alert in nightly(site, day(240)).alerts] == ["unload_ready"]


def test_two_runs_at_once_take_turns(site, after, prefect_url):
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(nightly, site, day(240)) for _ in range(2)]
    nights = [run.result() for run in runs]
    assert sorted(len(night.alerts) for night in nights) == [0, 1]
    assert_same_results(site, after)


def test_the_lock_still_holds_after_a_commit_has_swapped_the_folder(site):
    with Store(site).locked():
        Store(site).commit({}, {"note.json": b"{}"})
        with pytest.raises(StoreError, match="Another run"), Store(site).locked(wait_seconds=0.1):
            pass


def test_a_users_own_files_in_results_survive(site):
    (site / "results/mine").mkdir()
    (site / "results/mine/notes.txt").write_text("keep")
    publish_night(site, day(240))
    assert (site / "results/mine/notes.txt").read_text() == "keep"


def test_results_are_the_same_where_folders_cannot_be_exchanged(site, after, monkeypatch):
    monkeypatch.setattr(commit, "_exchange", lambda *_: False)
    publish_night(site, day(240))
    assert_same_results(site, after)


@pytest.mark.parametrize("command", ["run", "backfill", "status", "export"])
@pytest.mark.parametrize("where", ["state", "table"])
def test_results_in_a_newer_format_are_refused_and_left_alone(site, cli, command, where):
    if where == "state":
        (site / "results/state.json").write_text(json.dumps({"format": 2}))
    else:
        (file,) = (site / "results/checks").iterdir()
        pq.write_table(
            pq.read_table(file).replace_schema_metadata({"settlewatch.format": "2"}), file
        )
    result = cli(command, site)
    assert result.status == 1
    assert "format 2" in result.err
    assert "Upgrade" in result.err
    assert len(table(site, "runs")) == 1


def test_a_damaged_table_is_named(site, cli):
    (file,) = (site / "results/zones").iterdir()
    file.write_bytes(b"junk")
    result = cli("status", site)
    assert result.status == 1
    assert f"{file} is damaged" in result.err
