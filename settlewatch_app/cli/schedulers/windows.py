"""Windows Task Scheduler. Only a task given as XML can run on battery and catch up a night."""

import getpass
import os
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from datetime import date
from pathlib import Path
from xml.sax.saxutils import escape

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.cli.schedulers.entry import NETWORK_WAIT_SECONDS, Entry, ProgramFailed, call
from settlewatch_app.cli.schedulers.job import TIME_LIMIT_HOURS

PROGRAM = "schtasks"


def describe(entry: Entry) -> str:
    python, *arguments = entry.command
    windowless = Path(python).with_name("pythonw.exe")
    program = str(windowless) if windowless.exists() else python
    line, user = subprocess.list2cmdline(arguments), escape(_user())
    _check_percent_signs(f"{program} {line}")
    # A night that passes while the user is signed out does not count as missed.
    at_sign_in = f"""
    <LogonTrigger>
      <UserId>{user}</UserId>
      <Delay>PT{NETWORK_WAIT_SECONDS}S</Delay>
    </LogonTrigger>"""
    return f"""<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Settlewatch's nightly run of {escape(str(entry.folder))}</Description>
  </RegistrationInfo>
  <Triggers>
    <CalendarTrigger>
      <StartBoundary>{date.today()}T{entry.at:%H:%M}:00</StartBoundary>
      <ScheduleByDay>
        <DaysInterval>1</DaysInterval>
      </ScheduleByDay>
    </CalendarTrigger>{"" if entry.signed_out else at_sign_in}
  </Triggers>
  <Principals>
    <Principal id="Author">
      <UserId>{user}</UserId>
      <LogonType>{"Password" if entry.signed_out else "InteractiveToken"}</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <WakeToRun>true</WakeToRun>
    <ExecutionTimeLimit>PT{TIME_LIMIT_HOURS + 1}H</ExecutionTimeLimit>
  </Settings>
  <Actions Context="Author">
    <Exec>
      <Command>"{escape(program)}"</Command>
      <Arguments>{escape(line)}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


def install(entry: Entry) -> None:
    # With "*", schtasks asks for the password itself, and we never see it.
    account = ["/RU", _user(), "/RP", "*"] if entry.signed_out else []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "task.xml")
        file.write_text(describe(entry), encoding="utf-16")
        create = "/Create", "/TN", entry.name, "/XML", str(file), "/F"
        call(PROGRAM, *create, *account, asks=entry.signed_out)


def remove(entry: Entry) -> bool:
    try:
        call(PROGRAM, "/Delete", "/TN", entry.name, "/F")
    except ProgramFailed:
        # Its refusals are in the system's language, so only the list tells that a task is absent.
        if entry.name.encode() in call(PROGRAM, "/Query", "/FO", "CSV", "/NH"):
            raise
        return False
    return True


def stored_variables() -> dict[str, str]:
    """What Windows gives a task: the machine's and the account's variables, not this window's."""
    variables: dict[str, str] = {}
    if sys.platform == "win32":
        import winreg

        machine = r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
        places = (winreg.HKEY_LOCAL_MACHINE, machine), (winreg.HKEY_CURRENT_USER, "Environment")
        for place in places:
            with suppress(OSError), winreg.OpenKey(*place) as key:
                for number in range(winreg.QueryInfoKey(key)[1]):
                    name, value, _ = winreg.EnumValue(key, number)
                    variables[name.upper()] = winreg.ExpandEnvironmentStrings(str(value))
    return variables


def _user() -> str:
    return "\\".join(filter(None, [os.environ.get("USERDOMAIN"), getpass.getuser()]))


def _check_percent_signs(command: str) -> None:
    """Task Scheduler fills in %NAME% and has no escape. It leaves other percent signs alone."""
    known = {name.upper() for name in os.environ} | stored_variables().keys()
    for name in re.findall(r"(?=%([^%]+)%)", command):
        if name.upper() in known:
            raise InputError(
                tr(
                    "Task Scheduler would take %{name}% in a path for a variable. "
                    "Rename that folder.",
                    name=name,
                )
            )
