"""Kill runs and backfills with SIGKILL at seeded points, and check that nothing is lost.

Each victim is a fork of this process, so that it does not spend its life importing. Half are
killed after a random time, and half at a random one of their file operations in `results`.
After each kill every table must open and agree, and the next run must give the same results as
one that was never killed.

Run: python -m benchmarks.kills [KILLS]
"""

import importlib
import itertools
import os
import random
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

from benchmarks.site import LAST_DAY, write_site
from flows.runtime.api import LocalServer

_FILE_EVENTS = ("open", "os.rename", "os.link", "os.remove", "os.mkdir", "os.rmdir")
COMMANDS = [
    ["run", "--as-of", str(LAST_DAY)],
    ["backfill", "--from", str(LAST_DAY - timedelta(70)), "--every", "10"],
]


def in_fork(work: Callable[[], object]) -> int:
    """The exit status of `work` in a process of its own. Negative if it was killed."""
    if not (pid := os.fork()):
        try:
            work()
        except BaseException:
            sys.excepthook(*sys.exc_info())
            os._exit(1)
        os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def command(arguments: list[str], folder: Path, seconds: float = 0, operations: int = 0) -> int:
    """Run a command, killing it after so many seconds or file operations, if either is given."""
    from settlewatch_app.cli.main import main

    def kill() -> None:
        os.kill(os.getpid(), signal.SIGKILL)

    def work() -> None:
        count = itertools.count(1)

        def watch(event: str, details: tuple[object, ...]) -> None:
            touches = event in _FILE_EVENTS and "results" in str(details[0])
            if touches and next(count) == operations:
                kill()

        sys.stdout = sys.stderr = (folder.parent / "log").open("w")
        sys.addaudithook(watch)
        if seconds:
            threading.Timer(seconds, kill).start()
        assert main([*arguments, str(folder)]) == 0
        (folder.parent / "operations").write_text(str(next(count) - 1))

    return in_fork(work)


def main(root: Path, kills: int) -> None:
    from tests.crashes import assert_same_results, published_nights

    def check(work: Callable[[], object]) -> None:
        # Arrow's threads would not survive the next fork, so reading is done in a fork too.
        assert in_fork(work) == 0

    before, seeded, outcomes = root / "before", random.Random(6), Counter[str]()
    check(lambda: write_site(before, 40))
    assert command(["run", "--as-of", str(LAST_DAY - timedelta(200))], before) == 0
    for arguments in COMMANDS:
        reference, started = shutil.copytree(before, root / arguments[0]), time.monotonic()
        assert command(arguments, reference) == 0
        seconds, operations = time.monotonic() - started, int((root / "operations").read_text())
        done = 0
        while done < kills // len(COMMANDS):
            site = shutil.copytree(before, root / "victim")
            when = (
                (seeded.uniform(0.05, seconds), 0)
                if done % 2
                else (0, seeded.randint(1, operations))
            )
            if command(arguments, site, *when) == -signal.SIGKILL:
                state = [(folder / "results/state.json").read_bytes() for folder in (site, before)]
                outcomes["before any commit" if state[0] == state[1] else "after a commit"] += 1
                check(lambda site=site: published_nights(site))
                assert command(arguments, site) == 0
                check(lambda site=site, reference=reference: assert_same_results(site, reference))
                done += 1
            shutil.rmtree(site)
    print(f"{outcomes.total()} kills, nothing lost: {dict(outcomes)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREFECT_HOME"] = str(Path(scratch, "prefect"))
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
        server = LocalServer()
        os.environ["PREFECT_API_URL"] = f"{server.address()}/api"
        os.environ["PREFECT_API_AUTH_STRING"] = server.password
        for module in ("flows.nightly", "flows.backfill", "schemas.suites"):
            importlib.import_module(module)
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 60)
        server.stop()
