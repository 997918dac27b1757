"""Change many files in a folder as one step, so that a crash leaves all of them or none.

The new files are written to a staging folder. Where the system can exchange two folders
atomically (Linux, macOS), a mirror of the folder is made from hard links and swapped in.
Elsewhere the staging folder is renamed, which commits it, and its files are then moved into
place. One that cannot be moved, because Windows will not replace an open file, waits there:
`current_files` finds it, `recover` tries again, and later commits take numbered folders beside it.
"""

import ctypes
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_STAGING, _COMMITTED = ".staging", ".committed"
_AT_FDCWD, _EXCHANGE = -100, 2
# For the virus scanners that hold new files open on Windows.
_WAITS_SECONDS = (0.1, 0.5, 2.0)


@contextmanager
def changing(folder: Path) -> Iterator[Path]:
    """Yield a folder to write new files in; they take effect together. Hold the lock first.

    If it raises, nothing was changed.
    """
    recover(folder)
    staging = _next(folder, _STAGING)
    staging.mkdir()
    try:
        yield staging
        for file in _files(staging):
            _flush(file)
        # A file that is still waiting would be taken for newer than one that was swapped in.
        if waiting(folder) or not _swap_in(folder.resolve(), staging):
            replace(staging, _next(folder, _COMMITTED))
    finally:
        recover(folder)
    for wait_seconds in _WAITS_SECONDS:
        if waiting(folder):
            time.sleep(wait_seconds)
            recover(folder)


def recover(folder: Path) -> None:
    """Finish the changes that were committed, as far as can be, and discard any that was not."""
    commits = list(_numbered(folder, _COMMITTED).values())
    for commit in commits:
        _make_writable(commit)
    for name, (*older, newest) in _versions(folder).items():
        for file in older:
            with suppress(OSError):
                file.unlink()
        with suppress(OSError):
            if not any(file.exists() for file in older):
                (folder / name).parent.mkdir(exist_ok=True)
                newest.replace(folder / name)
    done = [commit for commit in commits if not _files(commit)]
    for leftover in (*done, *_numbered(folder, _STAGING).values(), _mirror(folder.resolve())):
        _make_writable(leftover)
        shutil.rmtree(leftover, ignore_errors=True)


def waiting(folder: Path) -> list[Path]:
    """The files that a committed change has not yet been able to replace."""
    return [folder / name for name in _versions(folder)]


def current_files(folder: Path, pattern: str) -> list[Path]:
    """The files of the last committed change, even if not all are in place. Needs no lock."""
    roots = folder, *_numbered(folder, _COMMITTED).values()
    found = {file.relative_to(root): file for root in roots for file in root.glob(pattern)}
    return [found[name] for name in sorted(found)]


def write_whole(path: Path, content: bytes) -> None:
    """Write one file so that it is never seen half written."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        _flush(partial)
        replace(partial, path)
    except OSError as error:
        error.filename = str(path)  # the one to close, not the hidden one
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def replace(source: Path, target: Path) -> None:
    """Rename, waiting a little if another program has either open."""
    for wait_seconds in _WAITS_SECONDS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(wait_seconds)
        else:
            return
    source.replace(target)


def _numbered(folder: Path, name: str) -> dict[int, Path]:
    """`name`, `name-1` and so on, oldest first."""
    matches = (re.fullmatch(rf"{name}(?:-(\d+))?", path.name) for path in folder.glob(f"{name}*"))
    return dict(sorted((int(match[1] or 0), folder / match[0]) for match in matches if match))


def _next(folder: Path, name: str) -> Path:
    """A name that is free, even if a leftover folder cannot be removed."""
    taken = _numbered(folder, name)
    return folder / (f"{name}-{max(taken) + 1}" if taken else name)


def _versions(folder: Path) -> dict[Path, list[Path]]:
    """For each file that is waiting to be replaced, its committed versions, oldest first."""
    versions: dict[Path, list[Path]] = {}
    for commit in _numbered(folder, _COMMITTED).values():
        for file in _files(commit):
            versions.setdefault(file.relative_to(commit), []).append(file)
    return versions


def _make_writable(tree: Path) -> None:
    """Sync clients mark folders read-only. Only on Windows does that matter for a file as well."""
    for path in (tree, *tree.rglob("*")):
        with suppress(OSError):
            mode = path.lstat().st_mode
            if stat.S_ISDIR(mode) or sys.platform == "win32":
                path.chmod(mode | stat.S_IRWXU)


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

    mirror, skip = _mirror(folder), shutil.ignore_patterns(f"{_STAGING}*", f"{_COMMITTED}*")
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
