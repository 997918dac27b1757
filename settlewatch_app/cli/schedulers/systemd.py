"""A timer of the user's own systemd."""

import os
from pathlib import Path

from settlewatch.language import tr
from settlewatch_app.cli.output import note
from settlewatch_app.cli.schedulers.entry import NETWORK_WAIT_SECONDS, Entry, ProgramFailed, call

PROGRAM = "systemctl"


def describe(entry: Entry) -> str:
    return "\n".join(f"# {path}\n{text}" for path, text in _units(entry).items())


def install(entry: Entry) -> None:
    try:
        call(PROGRAM, "--user", "daemon-reload")  # before any file: it fails under sudo or su
    except ProgramFailed as failure:
        advice = tr("Sign in as the account that is to run it, or add --using cron.")
        raise ProgramFailed(f"{failure}\n{advice}") from None
    for path, text in _units(entry).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(os.fsencode(text))
    call(PROGRAM, "--user", "daemon-reload")
    call(PROGRAM, "--user", "enable", f"{entry.name}.timer")
    call(PROGRAM, "--user", "restart", f"{entry.name}.timer")
    try:
        call("loginctl", "enable-linger")
    except ProgramFailed:
        note(
            tr(
                "It will run only while you are signed in, until you run: "
                "sudo loginctl enable-linger $USER"
            )
        )


def remove(entry: Entry) -> bool:
    service, timer = _units(entry)
    if not (service.exists() or timer.exists()):
        return False
    if timer.exists():
        call(PROGRAM, "--user", "disable", "--now", timer.name)
    for path in (timer, service):
        path.unlink(missing_ok=True)
    call(PROGRAM, "--user", "daemon-reload")
    return True


def _units(entry: Entry) -> dict[Path, str]:
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd/user"
    program, *arguments = map(_quoted, entry.command)
    # Variables are filled in to the arguments, but not to the program's path.
    command = " ".join([program, *(argument.replace("$", "$$") for argument in arguments)])
    unit = "[Unit]\nDescription=Settlewatch's nightly run\n"
    service = f"""{unit}
[Service]
Type=oneshot
ExecStartPre=/bin/sleep {NETWORK_WAIT_SECONDS}
ExecStart={command}
"""
    timer = f"""{unit}
[Timer]
OnCalendar=*-*-* {entry.at:%H:%M}
Persistent=true

[Install]
WantedBy=timers.target
"""
    return {folder / f"{entry.name}.service": service, folder / f"{entry.name}.timer": timer}


def _quoted(word: str) -> str:
    return '"' + word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%") + '"'
