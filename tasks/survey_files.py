"""Find and read a project's survey files."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from config.patterns import plate_matches
from config.project import Project
from settlewatch.errors import SurveyError
from settlewatch.language import speaking
from settlewatch.surveys import is_survey_file, read_survey
from settlewatch.surveys.files import cannot_open
from settlewatch.surveys.survey import Survey


class FileRead(NamedTuple):
    """`digest` is None for a file that cannot be opened."""

    file: str
    digest: str | None
    outcome: Survey | SurveyError


def read_files(project: Project, files: Sequence[str]) -> list[FileRead]:
    """Read these files, in order."""
    return [_read(project, file) for file in files]


def survey_files(project: Project) -> list[str]:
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
