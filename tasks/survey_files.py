"""Find and read a project's survey files.

A large site's are shared among plain subprocesses, since `multiprocessing` would run the user's
own script again.
"""

import hashlib
import pickle
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from config.patterns import plate_matches
from config.project import Project
from settlewatch.errors import SurveyError
from settlewatch.language import speaking
from settlewatch.surveys import is_survey_file, read_survey
from settlewatch.surveys.files import cannot_open
from settlewatch.surveys.survey import Survey
from tasks.worker_process import collect_garbage_rarely, cores

# A process takes a second or two to start, which reading about this much repays.
_BYTES_PER_PROCESS = 10_000_000


class FileRead(NamedTuple):
    """`digest` is None for a file that cannot be opened."""

    file: str
    digest: str | None
    outcome: Survey | SurveyError


def read_files(project: Project) -> list[FileRead]:
    """Every survey file, in order. A large site's are read on every core."""
    files = _survey_files(project)
    count = max(min(cores(), len(files), _size_bytes(project, files) // _BYTES_PER_PROCESS), 1)
    own, *shares = (files[first::count] for first in range(count))
    with ThreadPoolExecutor(count) as threads:
        others = [threads.submit(_read_in_a_process, project, share) for share in shares]
        read = {file: _read(project, file) for file in own}
        for share, other in zip(shares, others, strict=True):
            # Whatever stopped a helper is met again here, where it can be reported.
            outcomes = other.result() or (_read(project, file) for file in share)
            read.update(zip(share, outcomes, strict=True))
    return [read[file] for file in files]


def _read_in_a_process(project: Project, files: Sequence[str]) -> list[FileRead] | None:
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve_parent; serve_parent()"]
    job = pickle.dumps((project, files))
    done = subprocess.run(command, input=job, capture_output=True, check=False)
    return None if done.returncode else pickle.loads(done.stdout)


def serve_parent() -> None:
    collect_garbage_rarely()
    project, files = pickle.load(sys.stdin.buffer)
    results, sys.stdout = sys.stdout.buffer, sys.stderr
    pickle.dump([_read(project, file) for file in files], results)


def _survey_files(project: Project) -> list[str]:
    """Paths from the project folder. Short names first, so that an original precedes its copy."""
    root = project.folder / "surveys"
    paths = (path.relative_to(root) for path in root.rglob("*") if not path.is_dir())
    wanted = [
        f"surveys/{path.as_posix()}"
        for path in paths
        if is_survey_file(root / path)
        and not any(part.startswith((".", "__MACOSX")) for part in path.parts)
        and not project.settings.source_of(path.as_posix()).ignore
    ]
    return sorted(wanted, key=lambda file: (len(file), file))


def _size_bytes(project: Project, files: Sequence[str]) -> int:
    size_bytes = 0
    for file in files:
        with suppress(OSError):  # reported when the file is read
            size_bytes += (project.folder / file).stat().st_size
    return size_bytes


def _read(project: Project, file: str) -> FileRead:
    settings, digest = project.settings, None
    plates = tuple(pattern for zone in settings.zones for pattern in zone.plates)
    with speaking(settings.language):
        try:
            digest = _hash(project, file)
            survey = read_survey(
                project.folder / file,
                settings.source_of(file.removeprefix("surveys/")),
                settings.levelling,
                shown_as=file,
                own_datum=False,
                is_plate=lambda name: plate_matches(name, plates),
            )
        except SurveyError as error:
            return FileRead(file, digest, error)
    return FileRead(file, digest, survey)


def _hash(project: Project, file: str) -> str:
    try:
        with (project.folder / file).open("rb") as handle:
            return hashlib.file_digest(handle, "sha256").hexdigest()
    except OSError as error:
        raise cannot_open(file, error) from None
