"""The project's log file, which each run appends to. It needs no Prefect, whose start may fail."""

import os
import shutil
import textwrap
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import date, datetime
from pathlib import Path
from typing import Any

from settlewatch.errors import SettlewatchError, describe
from settlewatch.text import printable

LOG, OLDER_LOG = "settlewatch.log", "settlewatch.old.log"
# A night of ten zones takes about 400 bytes, so this holds years.
_MOST_BYTES = 1_000_000
_MOST_ENTRY_CHARACTERS = 20_000
_within_run = ContextVar("within_run", default=False)


@contextmanager
def logging_run(folder: Path, command: str = "run") -> Iterator[None]:
    """Log that a run starts, and how it ends. Within another such block it does nothing."""
    if _within_run.get():
        yield
        return
    token, started = _within_run.set(True), time.monotonic()
    _append(folder, f"{command} started")
    try:
        yield
    except (SettlewatchError, OSError) as error:
        _append(folder, f"{command} FAILED: {describe(error)}")
        raise
    except Exception as error:
        where = "".join(traceback.format_tb(error.__traceback__, limit=-12))
        _append(folder, f"{command} FAILED: {describe(error)}\n{where}")
        raise
    except BaseException:
        _append(folder, f"{command} was stopped")
        raise
    else:
        _append(folder, f"{command} finished in {time.monotonic() - started:.0f} s")
    finally:
        _within_run.reset(token)


def log_night(
    folder: Path, night: date, zones: Sequence[Mapping[str, Any]], problems: Sequence[str]
) -> None:
    """Log each zone's status, and what went wrong without stopping the run."""
    statuses = ", ".join(f"{zone['zone']} {zone['status']}" for zone in zones)
    _append(folder, f"night of {night}: {statuses}")
    if problems:
        _append(folder, "\n".join(["PROBLEMS:", *problems]))


def _append(folder: Path, text: str) -> None:
    """Never raises: a log that cannot be written must not cost a night."""
    path, stamp = folder / LOG, datetime.now().astimezone().isoformat(" ", "seconds")
    text = printable(_without_secrets(text))[:_MOST_ENTRY_CHARACTERS]
    # Indented, a line of a user's text cannot pass for an entry.
    entry = f"{stamp} {textwrap.indent(text, '    ').strip()}\n"
    with suppress(OSError):
        if not path.exists() and not (folder / "project.toml").exists():
            return  # a mistyped folder
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            # Copied, because Windows cannot rename a file that a viewer has open.
            with suppress(OSError):
                shutil.copyfile(path, folder / OLDER_LOG)
            path.write_bytes(b"")
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(entry)


def _without_secrets(text: str) -> str:
    """Addresses and passwords come from the environment: name the variable in their place."""
    for name, value in sorted(os.environ.items(), key=lambda item: -len(item[1])):
        if "://" in value or (name.endswith(("_AUTH_STRING", "_API_KEY")) and value.strip()):
            # `describe` has already dropped any user and password from an address.
            for secret in (value.strip(), describe(SettlewatchError(value.strip()))):
                text = text.replace(secret, f"<{name}>")
    return text
