"""Change many files in a folder as one step, so that a crash leaves all of them or none.

The new files are written to a staging folder. Where the system can exchange two folders
atomically (Linux, macOS), a mirror of the folder is made from hard links and swapped in.
Elsewhere the staging folder is renamed, which commits it, and its files are then moved into
place; `recover` finishes that if it is cut short.
"""

import ctypes
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_STAGING, _COMMITTED = ".staging", ".committed"
_AT_FDCWD, _EXCHANGE = -100, 2


@contextmanager
def changing(folder: Path) -> Iterator[Path]:
    """Yield a folder to write new files in; they take effect together. Hold the lock first."""
    recover(folder)
    staging = folder / _STAGING
    staging.mkdir()
    try:
        yield staging
        for file in _files(staging):
            _flush(file)
        if not _swap_in(folder.resolve(), staging):
            replace(staging, folder / _COMMITTED)
    finally:
        recover(folder)


def recover(folder: Path) -> None:
    """Finish a change that was committed, and discard one that was not."""
    committed = folder / _COMMITTED
    for file in _files(committed):
        target = folder / file.relative_to(committed)
        target.parent.mkdir(exist_ok=True)
        replace(file, target)
    for leftover in (committed, folder / _STAGING, _mirror(folder.resolve())):
        shutil.rmtree(leftover, ignore_errors=True)


def current_files(folder: Path, pattern: str) -> list[Path]:
    """The files of the last committed change, even if not all are in place. Needs no lock."""
    roots = folder, folder / _COMMITTED
    found = {file.relative_to(root): file for root in roots for file in root.glob(pattern)}
    return [found[name] for name in sorted(found)]


def write_whole(path: Path, content: bytes) -> None:
    """Write one file so that it is never seen half written."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        _flush(partial)
        replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def replace(source: Path, target: Path) -> None:
    """Rename, waiting a little for the virus scanners that hold new files open on Windows."""
    for wait_seconds in (0.1, 0.5, 2.0):
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(wait_seconds)
        else:
            return
    source.replace(target)


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _flush(file: Path) -> None:
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())


def _mirror(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.swap")


def _swap_in(folder: Path, staging: Path) -> bool:
    if sys.platform not in ("linux", "darwin") or Path.cwd().is_relative_to(folder):
        return False

    mirror, skip = _mirror(folder), shutil.ignore_patterns(_STAGING)
    try:
        shutil.copytree(folder, mirror, symlinks=True, ignore=skip, copy_function=os.link)
        for file in _files(staging):
            target = mirror / file.relative_to(staging)
            target.parent.mkdir(exist_ok=True)
            target.unlink(missing_ok=True)
            os.link(file, target)
        return _exchange(mirror, folder)
    except (OSError, AttributeError):  # no hard links here, another device, or an old C library
        return False


def _exchange(first: Path, second: Path) -> bool:
    libc, a, b = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if sys.platform == "darwin":
        return bool(libc.renamex_np(a, b, _EXCHANGE) == 0)
    return bool(libc.renameat2(_AT_FDCWD, a, _AT_FDCWD, b, _EXCHANGE) == 0)
