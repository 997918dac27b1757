"""Keep other programs' files in the working folder from crashing Prefect.

Prefect reads `.env` and two TOML files there as UTF-8 whenever it loads its settings, in every
process that it starts, and has no switch to stop that. Only another folder reaches them all.
"""

import contextlib
import inspect
import logging
import os
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

log = logging.getLogger("settlewatch")


@contextlib.contextmanager
def away_from_unreadable_settings(arguments: inspect.BoundArguments) -> Iterator[None]:
    """If Prefect would crash here, work elsewhere, with the command's paths made absolute."""
    names = ".env", "prefect.toml", "pyproject.toml"
    files = [file for file in map(Path, names) if os.path.isfile(file)]  # noqa: PTH113 (never raises)
    if all(map(_readable, files)):
        yield
        return
    for file in files:
        with contextlib.suppress(OSError):
            content = file.read_bytes().replace(b"\0", b"")  # UTF-16 too
            if file.name == "prefect.toml" or b"PREFECT_" in content or b"tool.prefect" in content:
                log.warning(
                    "Prefect's settings in %s are not used, because it cannot read %s. "
                    "Mend that file, and save it as UTF-8.",
                    file.absolute(),
                    next(other.name for other in files if not _readable(other)),
                )
    arguments.apply_defaults()
    arguments.arguments.update({name: _absolute(v) for name, v in arguments.arguments.items()})
    if home := os.environ.get("PREFECT_HOME"):
        os.environ["PREFECT_HOME"] = str(Path(home).expanduser().absolute())
    with contextlib.chdir(sys.prefix):
        yield


def _readable(file: Path) -> bool:
    try:
        text = file.read_text(encoding="utf-8")
        if file.suffix == ".toml":
            tomllib.loads(text)
    except (OSError, ValueError):
        return False
    return True


def _absolute(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_absolute, value))
    return value.absolute() if isinstance(value, Path) else value
