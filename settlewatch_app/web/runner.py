"""Run a night for the app: `settlewatch run`, in a process of its own, as a scheduler would."""

import os
import re
import subprocess
import sys
import threading
from collections import deque
from datetime import date
from pathlib import Path

from config.user_folder import user_folder
from settlewatch.language import tr
from settlewatch_app.cli.outcome import DONE, PUBLISHED_WITH_PROBLEMS
from settlewatch_app.cli.schedulers.job import VARIABLES, read_variables

# The first word of the task with which each stage after the start begins.
_FIRST_TASKS = ("ingest", "validate", "clean", "tabulate", "report")
_LOG_LINE = re.compile(r"\d\d:\d\d:\d\d\.\d+ \| \w+ +\| (?:Task run '(\w+))?")


def stage_names() -> list[str]:
    return [
        tr("Starting"),
        tr("Reading the files"),
        tr("Checking the rows"),
        tr("Cleaning, predicting and judging"),
        tr("Storing the night and sending alerts"),
        tr("Writing the report"),
    ]


class Run:
    """One run. It takes the results' lock, so it waits for a scheduled run, and that for it.

    Attributes:
        stage: Its place in `stage_names`.
        status: The command's exit status, once it has ended.
        said: Its last lines for the user, which say why it failed.
    """

    def __init__(self, folder: Path, night: date) -> None:
        self.night, self.stage = night, 0
        self.status: int | None = None
        self.said = deque[str](maxlen=8)
        logging = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO", "PREFECT_LOGGING_COLORS": "0"}
        own = logging | {"PYTHONIOENCODING": "utf-8"}
        command = ["run", str(folder.absolute()), "--as-of", str(night)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "flows", *command],
            # The alert addresses that the scheduled run has.
            env=read_variables(user_folder() / VARIABLES) | dict(os.environ) | own,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
        threading.Thread(target=self._follow, daemon=True).start()

    @property
    def published(self) -> bool:
        return self.status in (DONE, PUBLISHED_WITH_PROBLEMS)

    def _follow(self) -> None:
        with self._process as process:
            for line in process.stderr or ():
                if logged := _LOG_LINE.match(line):
                    self.said.clear()
                    if logged[1] in _FIRST_TASKS:
                        self.stage = max(self.stage, _FIRST_TASKS.index(logged[1]) + 1)
                elif line.strip() and not line.startswith(" "):
                    self.said.append(line.strip())
        self.status = process.returncode
