"""A new project's own files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from config.document import Document
from config.edits import ProjectFile
from settlewatch.text import printable
from settlewatch_app.start.questions import FileView, Question, file_views, tried
from settlewatch_app.start.uploads import copy_in
from settlewatch_app.start.zones import Instruments, propose_zones, with_zones


@dataclass(frozen=True)
class Proposal:
    """What `init --from` found. `questions` holds those of each file, by its path in surveys/."""

    zones: list[dict[str, Any]]
    views: list[FileView]
    questions: dict[str, list[Question]]
    passed_over: list[Path]


def draft(folder: Path, language: str = "en") -> ProjectFile:
    """An unsaved project file with no zones, and the template's criteria as comments only."""
    template = files("config").joinpath("template.toml").read_text(encoding="utf-8")
    criteria = re.findall(r"(?ms)^\[criteria\]\n(.*?\n)\n", template)[0]
    text = (
        "# A Settlewatch project. Change it here, or in the app: settlewatch open THIS_FOLDER\n\n"
        "# Take these from your own contract or design: the figures here are only placeholders.\n"
        "# Only those given apply. A consolidation or a residual criterion is needed.\n"
        "[criteria]\n" + re.sub(r"(?m)^(?=\w)", "# ", criteria)
    )
    named = {"name": folder.resolve().name, "language": language}
    return ProjectFile(folder, b"", text).edited(lambda document: document.set(named))


def propose(folder: Path, paths: Sequence[Path]) -> Proposal:
    """Copy the files in, and write project.toml with their zones and their open questions."""
    passed_over, file = copy_in(folder, paths), draft(folder)
    views = file_views(file.project)
    trials = [tried(file.project, view) for view in views]
    questions = {
        view.name: asked or list(view.questions)
        for view, (_, asked) in zip(views, trials, strict=True)
        if view.questions
    }
    zones = propose_zones(Instruments.of([view for view, _ in trials]))
    file = with_zones(file, zones)
    blocks = (_unanswered(name, asked) for name, asked in questions.items())
    replace(file, text=file.text + "".join(blocks)).save()
    return Proposal(zones, views, questions, passed_over)


def _unanswered(name: str, questions: Sequence[Question]) -> str:
    """A `[[sources]]` entry in which each choice is a comment, since none may be guessed."""
    entry = Document("")
    entry.add("sources", {"files": [name]})
    lines = ["", str(entry).rstrip()]
    for question in questions:
        lines.append(f"# {' '.join(printable(question.cause).split())}")
        for choice in question.choices:
            line = Document("choice = []")
            line.add("choice", {question.key: choice})
            lines.append("# " + str(line).strip().removeprefix("choice = [{").removesuffix("}]"))
    return "\n".join(lines) + "\n"
