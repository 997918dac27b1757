"""`schedule`, against stand-ins. They are all that is on the PATH, so nothing real is changed."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from tests.servers import SECRET, free_port, webhook
from tests.sites import PROJECT, write_project

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs a Unix shell and Unix paths")
AWKWARD = "堆场 100% & Bob's $HOME"
STAND_IN = """
import json, pathlib, sys
here, (program, *arguments) = pathlib.Path(__file__).parent, sys.argv[1:]
with open(here / "calls", "a") as calls:
    print(json.dumps([program, *arguments]), file=calls)
kept = here / "kept"
if (here / f"{program}-refuses").exists():
    sys.exit("Access is denied.")
if arguments == ["-l"]:
    sys.stdout.buffer.write(kept.read_bytes()) if kept.exists() else sys.exit("no crontab for me")
elif arguments == ["-"]:
    kept.write_bytes(sys.stdin.buffer.read())
elif "/Create" in arguments:
    kept.write_bytes(pathlib.Path(arguments[arguments.index("/XML") + 1]).read_bytes())
elif "/Delete" in arguments:
    kept.unlink() if kept.exists() else sys.exit("There is no such task.")
"""


@pytest.fixture(autouse=True)
def system(tmp_path, monkeypatch):
    """`kept` is the crontab or the task's XML, and `calls()` lists what the programs were asked."""
    folder = tmp_path / "bin"
    folder.mkdir()
    (folder / "stand_in.py").write_text(STAND_IN)
    for program in ("schtasks", "systemctl", "loginctl", "crontab"):
        line = f'"{sys.executable}" -S "{folder / "stand_in.py"}" {program}'
        if os.name == "nt":
            (folder / f"{program}.bat").write_text(f"@{line} %*\n")
        else:
            (folder / program).write_text(f'#!/bin/sh\nexec {line} "$@"\n')
            (folder / program).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("SETTLEWATCH_HOME", str(tmp_path / "my home"))
    monkeypatch.setenv("HOOK", f"json://127.0.0.1/{SECRET}")
    return SimpleNamespace(
        folder=folder,
        kept=folder / "kept",
        variables=tmp_path / "my home/variables.env",
        calls=lambda: [json.loads(line) for line in (folder / "calls").read_text().splitlines()],
    )


@pytest.fixture
def site(tmp_path):
    return write_project(tmp_path / AWKWARD, {}, PROJECT + '[[alerts]]\nurl_env = "HOOK"').resolve()


def files_under(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("using", ["windows", "systemd", "cron"])
def test_a_dry_run_prints_the_entry_and_changes_nothing(cli, site, tmp_path, using):
    before = files_under(tmp_path)
    done = cli("schedule", site, "--using", using, "--dry-run")
    assert (done.status, "堆场" in done.out) == (0, True)
    assert cli("schedule", site, "--remove", "--dry-run").status == 0
    assert files_under(tmp_path) == before


def test_the_windows_task_runs_on_battery_and_catches_up(cli, site, system):
    assert cli("schedule", site, "--using", "windows", "--at", "3:30").status == 0
    task = {e.tag.partition("}")[2]: e.text for e in ElementTree.parse(system.kept).iter()}
    assert task["DisallowStartIfOnBatteries"] == task["StopIfGoingOnBatteries"] == "false"
    assert (task["StartWhenAvailable"], "LogonTrigger" in task) == ("true", True)
    assert task["StartBoundary"].endswith("T03:30:00")
    assert f' "{site}" ' in task["Arguments"]
    assert cli("schedule", site, "--using", "windows", "--signed-out").status == 0
    assert system.calls()[-1][-2:] == ["/RP", "*"]
    for words in ("is no longer scheduled", "was not scheduled"):
        assert words in cli("schedule", site, "--using", "windows", "--remove").err


@POSIX
def test_systemd_gets_a_persistent_timer_that_outlives_the_session(cli, site, system, tmp_path):
    assert cli("schedule", site, "--using", "systemd").status == 0
    service, timer = sorted((tmp_path / "config/systemd/user").iterdir())
    assert "/堆场 100%% & Bob's $$HOME\" " in service.read_text(encoding="utf-8")
    assert "OnCalendar=*-*-* 02:00\nPersistent=true" in timer.read_text()
    assert ["systemctl", "--user", "enable", timer.name] in system.calls()
    assert ["loginctl", "enable-linger"] in system.calls()
    assert cli("schedule", site, "--remove").status == 0
    assert ["systemctl", "--user", "disable", "--now", timer.name] in system.calls()
    assert not files_under(tmp_path / "config")


@POSIX
def test_cron_keeps_the_users_own_lines_and_one_entry_for_each_project(cli, site, system, tmp_path):
    own, other = "# 备份\n0 1 * * * backup\n".encode("gbk"), write_project(tmp_path / "other", {})
    system.kept.write_bytes(own.rstrip())
    for at in ("02:00", "04:15"):
        assert cli("schedule", site, other, "--using", "cron", "--at", at).status == 0
    added = system.kept.read_bytes().removeprefix(own).decode().splitlines()
    assert [line[:10] for line in added] == ["15 4 * * *", "@reboot sl"] * 2
    (site / "project.toml").unlink()
    assert cli("schedule", site, other, "--using", "cron", "--remove").status == 0
    assert system.kept.read_bytes() == own


@pytest.mark.parametrize(
    ("using", "program"), [("windows", "schtasks"), ("systemd", "systemctl"), ("cron", "crontab")]
)
def test_a_schedulers_refusal_is_shown_and_ends_it(cli, site, system, tmp_path, using, program):
    (system.folder / f"{program}-refuses").touch()
    done = cli("schedule", site, "--using", using)
    assert (done.status, len(system.calls())) == (1, 1)
    assert f"{program} refused: Access is denied." in done.err
    assert not files_under(tmp_path / "config")


def test_what_cannot_be_scheduled_is_refused(cli, site, tmp_path):
    variable = write_project(tmp_path / "%Path%", {})
    for arguments, words in [
        ([site, "--at", "25:00"], "--at 02:00"),
        ([tmp_path / "nowhere"], "no project.toml"),
        ([variable, "--using", "windows"], "%Path%"),
    ]:
        done = cli("schedule", *arguments)
        assert (done.status, words in done.err) == (2, True)


def test_a_variable_that_the_night_would_lack_is_named_and_never_written(
    cli, site, system, tmp_path
):
    done = cli("schedule", site, "--using", "windows")
    assert f"will NOT have HOOK. Add the line HOOK=... to {system.variables}" in done.err
    assert SECRET not in done.err + system.kept.read_text(encoding="utf-16")
    assert not any(SECRET.encode() in content for content in files_under(tmp_path).values())
    system.variables.write_text("HOOK=json://127.0.0.1/old")
    assert "a different HOOK" in cli("schedule", site, "--using", "windows").err
    system.variables.write_text(f"HOOK={os.environ['HOOK']}", encoding="utf-16")
    assert "HOOK" not in cli("schedule", site, "--using", "windows").err


@pytest.mark.slow
def test_the_entry_runs_with_its_variables_and_keeps_its_errors(cli, site, system, monkeypatch):
    if os.name == "nt":
        cli("schedule", site, "--using", "windows")
        task = ElementTree.parse(system.kept)
        line = " ".join(task.findtext(f".//{{*}}{tag}") for tag in ("Command", "Arguments"))
    else:
        cli("schedule", site, "--using", "cron")
        line = system.kept.read_text(encoding="utf-8").splitlines()[0].removeprefix("0 2 * * * ")
        assert "%" not in line.replace(r"\%", "")
        line = line.replace(r"\%", "%")  # as cron does
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    with webhook() as hook:
        nowhere = f"http://127.0.0.1:{free_port()}/api"
        system.variables.write_text(f"HOOK={hook.url}?a=1&b=2\nPREFECT_API_URL={nowhere}\n")
        assert subprocess.run(line, shell=os.name == "posix").returncode == 1
    assert "cannot be reached" in hook.taken[0]["message"]
    (output,) = system.variables.parent.glob("settlewatch-*.txt")
    assert "cannot be reached" in output.read_text(encoding="utf-8")
