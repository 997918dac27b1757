"""What a scheduler starts: `python -m settlewatch_app.cli.schedulers.job PROJECT OUTPUT`.

It runs `settlewatch run PROJECT` with the variables in the `variables.env` beside OUTPUT, and keeps
what that prints in OUTPUT. The run has its own process, so that a crash or a hang is recorded too.
"""

import codecs
import io
import os
import subprocess
import sys
import traceback
from datetime import datetime
from pathlib import Path

VARIABLES = "variables.env"
# No scheduler starts a second run beside one that hangs. This leaves the next night free.
TIME_LIMIT_HOURS = 6


def read_variables(file: Path) -> dict[str, str]:
    """The NAME=value lines of a file that may be missing, or saved by any Windows program."""
    from dotenv import dotenv_values

    content = file.read_bytes() if file.exists() else b""
    encoding = "utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig"
    text = io.StringIO(content.decode(encoding, errors="replace"))
    # Not interpolated: a password may hold a dollar sign.
    values = dotenv_values(stream=text, interpolate=False)
    return {name: value for name, value in values.items() if value}


def main(project: str, output: Path) -> int:
    """Returns the run's exit status."""
    output.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with output.open("w", encoding="utf-8", errors="backslashreplace") as file:
        print(f"{datetime.now():%Y-%m-%d %H:%M} settlewatch run {project}", file=file, flush=True)
        try:
            status = _run(project, output.parent, file.fileno())
        except Exception:
            traceback.print_exc(file=file)
            status = 1
        print(f"Exit status {status}", file=file)
    return status


def _run(project: str, user_folder: Path, output: int) -> int:
    # Windows starts this job with pythonw.exe, which opens no window. The run gets a hidden one,
    # or each process that it starts would open its own.
    python = sys.executable.replace("pythonw.exe", "python.exe")
    own = {"SETTLEWATCH_HOME": str(user_folder), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        [python, "-P", "-u", "-m", "flows", "run", project],
        cwd=user_folder,
        env=os.environ | read_variables(user_folder / VARIABLES) | own,
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        timeout=TIME_LIMIT_HOURS * 3600,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
