"""How each file was read, and what it cannot say for itself, as questions with choices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from config.document import Document
from config.edits import ProjectFile
from config.project import Project, ProjectSettings
from settlewatch.errors import SurveyError
from settlewatch.surveys.advice import Value, recording_advice
from settlewatch.surveys.survey import Survey
from tasks.survey_files import find_files, read_files

# Keys whose suggested value is only an example, and so is typed and not chosen.
TYPED = ("date", "start_date", "columns")


@dataclass(frozen=True)
class Question:
    """A key of `[[sources]]` that would settle a doubt, and the values that it might take."""

    cause: str
    key: str
    choices: tuple[Value, ...]


@dataclass(frozen=True)
class FileView:
    """One file of surveys/, by its path there. With no `survey`, `problems` says why."""

    name: str
    survey: Survey | None
    problems: tuple[str, ...]
    questions: tuple[Question, ...]

    @property
    def refused(self) -> bool:
        if (survey := self.survey) is None:
            return True
        return survey.readings.empty and any(not r.of_piezometer for r in survey.rejects)


def file_views(project: Project) -> list[FileView]:
    """Read every file as a run would. One that has not changed is not read again."""
    files, folders = find_files(project)
    views = [FileView(_within(f.file), None, (str(f.outcome),), ()) for f in folders]
    plates = tuple(pattern for zone in project.settings.zones for pattern in zone.plates)
    shared = project.settings.model_dump_json(include={"language", "levelling"})
    for file in sorted(files):
        source = project.settings.source_of(_within(file)).model_dump_json()
        key = (file_stamp(project.folder / file), source, shared, plates)
        if (known := _remembered(project.folder / file)).get("key") != key:
            known.update(key=key, view=view_of(project, file))
        views.append(known["view"])
    return views


def view_of(project: Project, file: str) -> FileView:
    """`file` is a path from the project folder."""
    with recording_advice() as recorded:
        outcome = read_files(project, [file])[0].outcome
    if isinstance(outcome, SurveyError):
        survey, reasons = None, [str(outcome)]
    else:
        survey, reasons = outcome, [reject.reason for reject in outcome.rejects]
        reasons += [
            f"{column.heading}: {column.reason}"
            for column in outcome.unread
            if any(sentence in column.reason for sentence in recorded)
        ]
    problems, questions = [], dict[str, Question]()
    for reason in dict.fromkeys(reasons):
        if sentence := max((s for s in recorded if s in reason), key=len, default=""):
            cause = reason.replace(sentence, "").removeprefix(f"{file}: ").strip()
            advice = recorded[sentence]
            questions.setdefault(sentence, Question(cause, advice.key, advice.values))
        else:
            problems.append(reason)
    return FileView(_within(file), survey, tuple(problems), tuple(questions.values()))


def answered(file: ProjectFile, names: Sequence[str], key: str, value: Any) -> ProjectFile:
    """The project file with this key of `[[sources]]` set for these survey files."""

    def edit(document: Document) -> None:
        sources = list(file.given.get("sources", ()))
        # Each file's `headers` replace those before, so they are carried over one by one.
        for files in [[name] for name in names] if key == "headers" else [list(names)]:
            setting = value
            if key == "headers":
                setting = (file.project.settings.source_of(files[0]).headers or {}) | value
            if sources and sources[-1]["files"] == files:
                document.set_in("sources", -1, {key: setting})
            else:
                sources.append({"files": files, key: setting})
                document.add("sources", sources[-1])

    return file.edited(edit)


def tried(project: Project, view: FileView) -> tuple[FileView, list[Question]]:
    """A refused file read with the first choice of each question, and all those questions.

    This shows its plates' names, and what it will ask next. Its figures mean nothing.
    """
    asked: list[Question] = []
    given = project.settings.model_dump(exclude_unset=True)
    while view.refused and view.questions and view.questions[0] not in asked:
        asked.append(view.questions[0])
        trial = {"files": [view.name], asked[-1].key: asked[-1].choices[0]}
        given["sources"] = [*given.get("sources", ()), trial]
        project = Project(project.folder, ProjectSettings.model_validate(given))
        view = view_of(project, f"surveys/{view.name}")
    return view, asked


def file_stamp(path: Path) -> tuple[int, int, int]:
    """What changes when a file does."""
    try:
        status = path.stat()
    except OSError:
        return 0, 0, 0
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=5000)
def _remembered(path: Path) -> dict[str, Any]:
    return {}


def _within(file: str) -> str:
    return file.removeprefix("surveys/")
