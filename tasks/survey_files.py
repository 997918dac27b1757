"""Find and read a project's survey files."""

import hashlib
import os
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from config.patterns import plate_matches
from config.project import Project
from settlewatch.errors import SurveyError
from settlewatch.language import speaking, tr
from settlewatch.surveys import is_survey_file, read_survey
from settlewatch.surveys.files import cannot_open
from settlewatch.surveys.survey import Survey
from tasks.piezometer_names import reads_pore_pressure


class FileRead(NamedTuple):
    """`digest` is None for a file or folder that cannot be opened."""

    file: str
    digest: str | None
    outcome: Survey | SurveyError


def read_files(project: Project, files: Sequence[str]) -> list[FileRead]:
    """Read these files, in order."""
    return [_read(project, file) for file in files]


def find_files(project: Project) -> tuple[list[str], list[FileRead]]:
    """The survey files, as paths from the project folder, and the folders that cannot be read.

    Links to folders are followed, last, and no folder is entered twice.
    """
    root, settings = project.folder / "surveys", project.settings
    files, refused, seen = [], [], set[Path]()
    folders = deque([root] if os.path.lexists(root) else [])
    while folders:
        folder = folders.popleft()
        name, real = folder.relative_to(project.folder).as_posix(), Path(os.path.realpath(folder))
        if real in seen:
            continue
        seen.add(real)
        try:
            paths = _contents(folder, name, leads_out=real in Path(os.path.realpath(root)).parents)
        except SurveyError as error:
            if not settings.source_of(f"{name}/*".removeprefix("surveys/")).ignore:
                refused.append(FileRead(name, None, error))
            continue
        for path in paths:
            within = path.relative_to(root).as_posix()
            if not os.path.isdir(path):  # noqa: PTH112 (never raises; a broken link is refused when read)
                if is_survey_file(path) and not settings.source_of(within).ignore:
                    files.append(f"surveys/{within}")
            elif Path(os.path.realpath(path)) == real / path.name:
                folders.appendleft(path)
            else:
                folders.append(path)
    # Short names first, so that an original precedes its copy.
    return sorted(files, key=lambda file: (len(file), file)), refused


def _contents(folder: Path, name: str, leads_out: bool) -> list[Path]:
    if leads_out:  # it would bring in the results, or a whole disk
        raise SurveyError(
            tr(
                "{folder} is a link to a folder that holds surveys/ itself. Link to the folder "
                "of the survey files instead.",
                folder=name,
            )
        )
    try:
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    except OSError as error:
        raise SurveyError(
            tr(
                "The folder {folder} cannot be read: {cause}. Check that it is connected, and "
                "that this account may read it.",
                folder=name,
                cause=error.strerror,
            )
        ) from None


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
                is_piezometer=lambda name: reads_pore_pressure(name, settings),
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
