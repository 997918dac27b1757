"""The command that hands the nightly run to the system's own scheduler."""

import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Literal, get_args

from config.user_folder import made_user_folder, user_folder
from settlewatch.errors import InputError
from settlewatch.language import speaking, tr
from settlewatch_app.cli.outcome import attempt, worst
from settlewatch_app.cli.output import note
from settlewatch_app.cli.running import Projects

if TYPE_CHECKING:
    from config.project import Project
    from settlewatch_app.cli.schedulers.entry import Entry

Scheduler = Literal["windows", "systemd", "cron"]
# If one of these is set here and not at night, a test passes where the nightly run then fails.
_ALSO_NEEDED = (
    *("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY", "REQUESTS_CA_BUNDLE"),
    *("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_API_AUTH_STRING", "SETTLEWATCH_DASK_ADDRESS"),
)


def schedule(
    projects: Projects,
    /,
    *,
    at: str = "02:00",
    remove: bool = False,
    dry_run: bool = False,
    using: Scheduler | None = None,
    signed_out: bool = False,
) -> int:
    """Have Task Scheduler, systemd or cron run projects every night, or stop doing so.

    Args:
        projects: Project folders. Each gets its own entry, which replaces any earlier one.
        at: The time of day, on this machine's clock.
        remove: Remove the entries.
        dry_run: Print the entries, and change nothing.
        using: The scheduler. Default: this system's own.
        signed_out: On Windows, also run while nobody is signed in. It asks for your password.
    """
    from config.project import load_project, project_folder
    from settlewatch_app.cli.schedulers.entry import Entry

    try:
        time = datetime.strptime(at.replace("：", ":"), "%H:%M").time()
    except ValueError:
        raise InputError(f'--at "{at}" is not a time of day. Write it as --at 02:00.') from None

    def one(path: Path) -> None:
        entry = Entry(project_folder(path).resolve(), time, signed_out)
        if not remove:
            project = load_project(path)
            with speaking(project.settings.language):
                return _install(project, entry, using or _usual_scheduler(), dry_run)
        language = "en"
        with suppress(InputError):  # the project may be gone already
            language = load_project(path).settings.language
        with speaking(language):
            return _remove(entry, [using] if using else get_args(Scheduler), dry_run)

    return worst([attempt(partial(one, path)) for path in projects])


def _usual_scheduler() -> Scheduler:
    if sys.platform == "win32":
        return "windows"
    return "systemd" if Path("/run/systemd/system").is_dir() else "cron"  # systemd's own test


def _module(scheduler: Scheduler) -> ModuleType:
    return import_module(f"settlewatch_app.cli.schedulers.{scheduler}")


def _install(project: "Project", entry: "Entry", scheduler: Scheduler, dry_run: bool) -> None:
    from settlewatch_app.cli.schedulers.job import VARIABLES

    if any(character < " " for character in "".join(entry.command)):
        raise InputError(
            tr("No scheduler can take the path {path!r}. Rename it.", path=str(entry.folder))
        )
    if dry_run:
        print(_module(scheduler).describe(entry), end="")
    else:
        made_user_folder().joinpath(VARIABLES).touch(0o600)
        _module(scheduler).install(entry)
        note(
            tr(
                "{site} will run at {time} each day, as {name}. "
                "What its last run printed will be in {file}",
                site=project.name,
                time=f"{entry.at:%H:%M}",
                name=entry.name,
                file=entry.output,
            )
        )
    if scheduler == "windows" and not entry.signed_out:
        note(tr("It runs only while you are signed in, unless you add --signed-out."))
    _check_variables(project, user_folder() / VARIABLES)


def _remove(entry: "Entry", schedulers: Sequence[Scheduler], dry_run: bool) -> None:
    if dry_run:
        print(tr("{name} would be removed, if it is scheduled.", name=entry.name))
        return
    present = [module for module in map(_module, schedulers) if shutil.which(module.PROGRAM)]
    if [module for module in present if module.remove(entry)]:
        entry.output.unlink(missing_ok=True)
        note(tr("{folder} is no longer scheduled.", folder=entry.folder))
    else:
        note(tr("{folder} was not scheduled.", folder=entry.folder))


def _check_variables(project: "Project", file: Path) -> None:
    """A scheduler does not pass on this shell's variables. Name those that the run would lack."""
    from settlewatch_app.cli.schedulers.job import read_variables
    from settlewatch_app.cli.schedulers.windows import stored_variables

    def key(name: str) -> str:
        return name.upper() if sys.platform == "win32" else name

    settings = project.settings
    addresses = [*(channel.url_env for channel in settings.alerts), settings.heartbeat_url_env]
    others = [name for name, value in os.environ.items() if value and name.upper() in _ALSO_NEEDED]
    at_night = stored_variables() | {key(n): value for n, value in read_variables(file).items()}
    for name in dict.fromkeys(filter(None, [*addresses, *others])):
        if not (value := at_night.get(key(name))):
            note(
                tr(
                    "The nightly run will NOT have {name}. Add the line {name}=... to {file}",
                    name=name,
                    file=file,
                )
            )
        elif value.strip() != os.environ.get(name, value).strip():
            note(tr("The nightly run will have a different {name} from this window.", name=name))
