"""The file in a project that opens the app on a double click."""

import sys
from contextlib import suppress
from pathlib import Path

LAUNCHER = "Open Settlewatch.cmd"


def leave_launcher(folder: Path) -> None:
    """Only on Windows, and never over one that is there."""
    if sys.platform == "win32":
        python = sys.executable.replace("pythonw.exe", "python.exe").replace("%", "%%")
        # Code page 65001 lets cmd read a path that is not ASCII.
        lines = "@echo off", "chcp 65001 >nul", f'"{python}" -P -m flows open "%~dp0." || pause', ""
        with suppress(OSError), (folder / LAUNCHER).open("xb") as file:
            file.write("\r\n".join(lines).encode())
