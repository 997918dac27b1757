"""The example project: a simulated container yard whose surveys end on the day it is written."""

import hashlib
import json
import shutil
from datetime import date
from pathlib import Path

from data.example.files import example_files
from settlewatch.errors import InputError

_WRITTEN = ".example.json"


def write_example(folder: Path, today: date | None = None) -> bool:
    """Write the example, or bring an untouched one up to date. An edited one is left: False.

    Raises:
        InputError: The folder holds something else.
    """
    record, present = folder / _WRITTEN, _hashes(folder)
    if not record.exists() and folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty. Name a new folder: settlewatch demo NEW_FOLDER")
    if record.exists() and json.loads(record.read_bytes()) != present:
        return False
    for name, content in example_files(today or date.today()).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    written = _hashes(folder)
    if written != present:  # its dates have moved, so earlier results are of another record
        shutil.rmtree(folder / "results", ignore_errors=True)
    record.write_text(json.dumps(written), encoding="utf-8")
    return True


def _hashes(folder: Path) -> dict[str, str]:
    inputs = [folder / "project.toml", *(folder / "surveys").rglob("*")]
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in inputs
        if path.is_file()
    }
