"""Add files to surveys/. Nothing that is there is ever replaced."""

import filecmp
import os
import re
import shutil
import sys
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import count
from pathlib import Path, PurePosixPath

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.surveys.files import is_survey_file
from settlewatch.surveys.limits import MAX_FILE_MB, check_size

# What Windows refuses or reads as a device, a drive or a stream. A project may move there.
_UNSAFE = re.compile(
    r'[\x00-\x1f\x7f<>:"/\\|?*]|[. ]$|^(con|prn|aux|nul|(com|lpt)[\d¹²³]|conin\$|conout\$) *(\.|$)',
    re.I,
)
_MOST_NAME_BYTES = 200
_adding = threading.Lock()


def check_name(name: str) -> None:
    """Refuse a name that is a path, or that a run would pass over."""
    if not name or _UNSAFE.search(name) or len(name.encode(errors="replace")) > _MOST_NAME_BYTES:
        raise InputError(tr('"{name}" cannot be the name of a file. Rename it.', name=name))
    if not is_survey_file(name):
        raise InputError(
            tr(
                "{name} is not a survey file. Give a workbook, a CSV file or a level's own file.",
                name=name,
            )
        )


@contextmanager
def partial_file(folder: Path) -> Iterator[Path]:
    """A place in surveys/ that no run reads, for a file while it arrives."""
    (folder / "surveys").mkdir(parents=True, exist_ok=True)
    path = folder / "surveys" / f".{uuid.uuid4().hex}.partial"
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def keep(partial: Path, name: str) -> tuple[str, bool]:
    """Give an arrived file its name. Returns its path in surveys/, and False if it was there.

    If another file has the name, it goes into a folder of its own, since a name may give the
    file's plate or date, and finds its `[[sources]]`.
    """
    root, today = partial.parent, date.today()
    with _adding:
        for twin in (root / name, *(added / name for added in root.glob("added-*"))):
            if twin.is_file() and filecmp.cmp(partial, twin, shallow=False):
                return twin.relative_to(root).as_posix(), False
        for number in count():
            within = PurePosixPath(f"added-{today}" + f"-{number}" * (number > 1), name)
            path = root / (within if number else name)
            path.parent.mkdir(parents=True, exist_ok=True)
            if _move_if_free(partial, path):
                return path.relative_to(root).as_posix(), True
    raise AssertionError


def copy_in(folder: Path, paths: Sequence[Path]) -> list[Path]:
    """Copy files, and folders with their layout, to surveys/. Returns those that are no surveys."""
    found: list[tuple[Path, str]] = []
    surveys = (folder / "surveys").resolve()
    for path in paths:
        if not path.exists():
            raise InputError(tr("{path} is not there. Check its name.", path=path))
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            within = file.relative_to(path if path.is_dir() else path.parent)
            hidden = any(part.startswith((".", "__MACOSX")) for part in within.parts)
            if file.is_file() and not hidden:
                found.append((file, within.as_posix()))
    wanted = [(file, name) for file, name in found if is_survey_file(file)]
    if not wanted:
        raise InputError(tr("There is no survey file in {path}.", path=", ".join(map(str, paths))))
    for file, _ in wanted:
        check_size(file.stat().st_size, MAX_FILE_MB, str(file))
    for file, name in wanted:
        if surveys not in file.resolve().parents:
            with partial_file(folder) as partial:
                shutil.copyfile(file, partial)
                keep(partial, name)
    return [file for file, _ in found if not is_survey_file(file)]


def _move_if_free(source: Path, target: Path) -> bool:
    """In one step where the disk allows, so that a file saved at this moment is safe too."""
    try:
        if sys.platform == "win32":
            source.rename(target)  # never replaces
        else:
            os.link(source, target)
    except OSError as error:
        if isinstance(error, FileExistsError) or os.path.lexists(target):
            return False
        source.rename(target)  # a disk with no hard links
    return True
