"""The user's crontab."""

import os
import re
import shlex

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.cli.schedulers.entry import NETWORK_WAIT_SECONDS, Entry, ProgramFailed, call

PROGRAM = "crontab"


def describe(entry: Entry) -> str:
    """Two lines: cron catches nothing up, so the second runs whenever the machine starts."""
    command = shlex.join(entry.command)
    if re.search(r"\\[\\%]", command):  # the versions of cron read these differently
        raise InputError(
            tr("cron cannot take the backslash in {path}. Rename that folder.", path=command)
        )
    command = command.replace("%", r"\%")  # a bare one would end the command
    return (
        f"{entry.at.minute} {entry.at.hour} * * * {command} # {entry.name}\n"
        f"@reboot sleep {NETWORK_WAIT_SECONDS}; {command} # {entry.name}\n"
    )


def install(entry: Entry) -> None:
    call(PROGRAM, "-", text=_without(entry, _crontab()) + os.fsencode(describe(entry)))


def remove(entry: Entry) -> bool:
    crontab = _crontab()
    if found := _without(entry, crontab) != crontab:
        call(PROGRAM, "-", text=_without(entry, crontab))
    return found


def _crontab() -> bytes:
    try:
        crontab = call(PROGRAM, "-l")
    except ProgramFailed as failure:
        # Taking any other failure for an empty crontab would wipe the user's own lines.
        if re.search("no crontab|can't open .*No such file", str(failure)):
            return b""
        raise
    return crontab + b"\n" if crontab and not crontab.endswith(b"\n") else crontab


def _without(entry: Entry, crontab: bytes) -> bytes:
    lines, mark = crontab.splitlines(keepends=True), f"# {entry.name}".encode()
    return b"".join(line for line in lines if not line.rstrip().endswith(mark))
