"""The commands as separate processes, with real Prefect servers and a real Dask cluster."""

import ctypes
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest
import yaml
from prefect.flows import load_flow_from_entrypoint

from config.project import load_project
from data.example import write_example
from flows.backfill import backfill
from flows.nightly import nightly
from flows.runtime import batches, workers
from flows.serve import deployment_of
from settlewatch.errors import InputError
from tests.crashes import assert_same_results
from tests.servers import eventually, free_port, webhook
from tests.sites import PROJECT, day, table, write_project, zone_rows

ROOT = Path(__file__).parents[2]
SETTLEWATCH = [sys.executable, "-m", "flows"]
# Windows sends Ctrl-C to a console, so the sender has to join the process's own.
PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def fresh_environment(home, **settings):
    kept = {n: v for n, v in os.environ.items() if not re.match("(?i)PREFECT_|.*_PROXY", n)}
    return (
        kept | {"PREFECT_HOME": str(home), "PREFECT_SERVER_ANALYTICS_ENABLED": "false"} | settings
    )


@contextmanager
def running(*command, console=False, **options):
    """A process that is killed at the end, with all it started. Ctrl-C needs a `console`."""
    # A shell's background job, as in CI, would pass on an ignored Ctrl-C.
    if os.name == "nt":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        # Only then: under Wine, `prefect server start` stalls in a console of its own.
        options["creationflags"] = subprocess.CREATE_NO_WINDOW if console else 0
    else:
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    process = psutil.Popen(list(map(str, command)), start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


def press_ctrl_c(process):
    if os.name == "nt":
        subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(process.pid)], check=True)
    else:
        process.send_signal(signal.SIGINT)


@pytest.mark.slow
def test_a_first_run_on_an_untidy_machine_starts_its_own_server_and_prints_no_noise(tmp_path):
    (tmp_path / ".env").write_bytes("# 另一个程序的设置\nNAME=堆场\n".encode("gbk"))
    # What a kill during Prefect's first migration leaves.
    (tmp_path / "home").mkdir()
    (tmp_path / "home/settlewatch-creating-database").touch()
    (tmp_path / "home/prefect.db").write_bytes(b"half made")
    with webhook() as proxy:
        environment = fresh_environment(tmp_path / "home", HTTP_PROXY=proxy.address)
        done = subprocess.run(
            [*SETTLEWATCH, "demo"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
    assert done.returncode == 0, done.stderr
    assert proxy.paths == []
    assert (tmp_path / "demo/results/report.html").exists()
    assert [line.split()[0] for line in done.stderr.splitlines()] == ["Wrote", "Starting"]
    assert "A5  ready" in done.stdout


@pytest.mark.slow
def test_an_unreachable_server_is_a_clear_failure_that_alerts(tmp_path):
    write_project(tmp_path, toml=PROJECT + '[[alerts]]\nurl_env = "HOOK"')
    with webhook() as hook:
        nowhere = f"http://127.0.0.1:{free_port()}/api"
        environment = fresh_environment(tmp_path / "home", PREFECT_API_URL=nowhere, HOOK=hook.url)
        done = subprocess.run(
            [*SETTLEWATCH, "run", tmp_path], env=environment, capture_output=True, text=True
        )
    assert done.returncode == 1
    assert "unset PREFECT_API_URL" in done.stderr
    assert "Traceback" not in done.stderr
    assert "cannot be reached" in hook.taken[0]["message"]


@pytest.mark.slow
def test_scheduled_runs_fire_on_a_real_server_and_one_failure_stops_no_other(tmp_path):
    good, failing = tmp_path / "good", write_project(tmp_path / "failing")
    write_example(good)
    (failing / "results").write_text("a file where the folder should be")
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    environment = fresh_environment(
        tmp_path / "home",
        PREFECT_API_URL=api,
        PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS="2",
        PREFECT_RUNNER_POLL_FREQUENCY="1",
        PREFECT_CLI_PROMPT="false",  # in a console, `server start` asks about profiles and waits
    )
    start = [
        sys.executable,
        "-m",
        "prefect",
        "server",
        "start",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--no-ui",
    ]

    def states():
        runs = httpx.post(f"{api}/flow_runs/filter").json()
        return {
            (Path(run["parameters"]["folder"]).name, run["state_type"])
            for run in runs
            if run["auto_scheduled"]
        }

    with running(*start, env=environment):
        eventually(lambda: httpx.get(f"{api}/health").is_success)
        with running(
            *SETTLEWATCH,
            "serve",
            failing,
            good,
            "--cron",
            "* * * * *",
            env=environment,
            cwd=tmp_path,
        ):
            eventually(lambda: {("good", "COMPLETED"), ("failing", "FAILED")} <= states())
    assert list(table(good, "zones")["status"])[:3] == ["ready", "preloading", "loading"]


@pytest.mark.slow
def test_serve_starts_a_server_says_where_the_ui_is_and_takes_it_down_again(tmp_path):
    port, environment = free_port(), fresh_environment(tmp_path / "home")
    command = *SETTLEWATCH, "serve", write_project(tmp_path / "site"), "--port", port
    address = f"http://127.0.0.1:{port}"
    with running(
        *command, console=True, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        said = process.stderr.readline() + process.stderr.readline() + process.stderr.readline()
        assert f"UI is at {address}" in said
        file = Path(re.search("password from (.*)", said)[1])
        user, password = file.read_text().split(":")
        assert password not in said
        assert os.name == "nt" or file.stat().st_mode & 0o077 == 0
        deployments = f"{address}/api/deployments/filter"
        assert len(eventually(lambda: httpx.post(deployments, auth=(user, password)).json())) == 1
        assert httpx.post(deployments).status_code == 401
        assert "<html" in httpx.get(address, follow_redirects=True).text
        press_ctrl_c(process)
        assert (process.wait(60), file.exists()) == (130, False)
        assert "Traceback" not in process.stderr.read()
    with pytest.raises(httpx.ConnectError):
        httpx.get(address)


def test_the_schedule_is_in_the_projects_time_zone(tmp_path):
    project = load_project(write_project(tmp_path, {}, PROJECT.replace("UTC", "Asia/Shanghai")))
    (entry,) = deployment_of(project, "0 2 * * *").schedules
    assert (entry.schedule.cron, entry.schedule.timezone) == ("0 2 * * *", "Asia/Shanghai")
    with pytest.raises(InputError, match="--cron"):
        deployment_of(project, "nightly")


def test_prefect_yaml_points_at_the_flows():
    for deployment in yaml.safe_load((ROOT / "prefect.yaml").read_text())["deployments"]:
        flow = load_flow_from_entrypoint(deployment["entrypoint"])
        assert set(deployment["parameters"]) <= set(flow.parameters.properties)


@pytest.fixture
def twins(tmp_path, prefect_url):
    """One project worked out on threads, and a copy to work out another way."""
    toml = PROJECT + '[[zones]]\nname = "B"\nplates = ["B-*"]\nfull_load_date = 2024-01-01\n'
    surveys = {"a.csv": zone_rows(noise_mm=2), "b.csv": zone_rows("B", beta=0.008)}
    threads, other = (
        write_project(tmp_path / name, surveys, toml) for name in ("threads", "other")
    )
    backfill(threads, day(150), day(200), 10)
    nightly(threads, day(240))
    return threads, other


@pytest.mark.slow
@pytest.mark.parametrize("large", [False, True])
def test_batches_on_worker_processes_give_identical_results(twins, monkeypatch, large):
    threads, other = twins
    backfill(other, day(150), day(200), 10)
    monkeypatch.setattr(workers, "PLATES_PER_PROCESS", 1)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    if large:
        monkeypatch.setattr(batches, "SMALL_SITE_PLATES", 0)
    nightly(other, day(240))
    assert_same_results(other, threads)
    assert not any("uvicorn" in child.cmdline() for child in psutil.Process().children())


@pytest.mark.slow
def test_a_dask_cluster_gives_identical_results(twins, tmp_path):
    distributed = pytest.importorskip("distributed")
    threads, other = twins
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        backfill(other, day(150), day(200), 10, dask_address=cluster.scheduler_address)
        nightly(other, day(240), cluster.scheduler_address)
        with distributed.Client(cluster) as client:
            done = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count))
    assert len({pid for pid, count in done.values() if count} - {os.getpid()}) == 2
    assert_same_results(other, threads)
