"""The survey files: how each was read, and the questions that they raise."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd
from starlette.responses import Response

from config.project import Project
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.start.questions import TYPED, FileView, answered, file_stamp, file_views
from settlewatch_app.web.sketch import sketch
from settlewatch_app.web.visit import Visit
from tasks.report.grid import capital

_MOST_SHOWN = 24


def files_page(visit: Visit) -> Response:
    project, added = visit.file.project, visit.given.getlist("added")
    views = file_views(project)

    def order(view: FileView) -> tuple[bool, bool, int]:
        changed_ns = file_stamp(project.folder / "surveys" / view.name)[2]
        return not view.refused, view.name not in added, -changed_ns // 60_000_000_000

    shown = sorted(views, key=order)[: None if visit.text("all") else _MOST_SHOWN]
    given = [
        (
            ", ".join(source.files),
            [
                _setting(k, v)
                for k, v in source.model_dump(exclude_none=True).items()
                if k != "files"
            ],
        )
        for source in project.settings.sources
    ]
    return visit.page(
        "files.html",
        folder=project.folder.absolute() / "surveys",
        count=len(views),
        cards=[(view, sketch(view.survey) if view.survey else None) for view in shown],
        questions=_questions(views),
        any_read=any(not view.refused for view in views),
        added=added,
        repeated=visit.given.getlist("repeated"),
        answers=given,
        old=old_record_date(project, views),
    )


def answer(visit: Visit) -> str:
    """Set one key of `[[sources]]` for the files that were ticked."""
    key, names = (
        "ignore" if visit.text("ignore") else visit.text("key"),
        visit.given.getlist("file"),
    )
    if not names:
        raise InputError(tr("Tick the files that this answer is for."))
    value: Any = True
    if key in TYPED:
        value = visit.text("value") if key == "columns" else visit.date("value")
    elif key != "ignore":
        asked = [q for v in file_views(visit.file.project) if v.name in names for q in v.questions]
        offered = {json.dumps(c): c for q in asked if q.key == key for c in q.choices}
        if (value := offered.get(visit.text("value"))) is None:
            raise InputError(tr("That question is no longer open. Load the page again."))
    visit.save(answered(visit.file, names, key, value))
    return "/files"


def undo(visit: Visit) -> str:
    index = visit.place("index", len(visit.file.project.settings.sources))
    visit.save(visit.file.edited(lambda document: document.remove("sources", index)))
    return "/files"


def old_record_date(project: Project, views: Sequence[FileView]) -> date | None:
    """The date of the newest reading, if it is too old for a verdict today."""
    today = project.today()
    dates = (view.survey.readings["date"] for view in views if view.survey)
    ends = [own[own.dt.normalize() <= pd.Timestamp(today)].max() for own in dates]
    newest = max((end.date() for end in ends if pd.notna(end)), default=today)
    return (
        newest if (today - newest).days > project.settings.criteria.max_reading_age_days else None
    )


def _questions(views: Sequence[FileView]) -> list[dict[str, Any]]:
    """Each question once, with all the files that raise it."""
    alike: dict[str, dict[str, Any]] = {}
    for view in sorted(views, key=lambda view: not view.refused):
        for question in view.questions:
            key, choices = question.key, question.choices
            cause = question.cause.removeprefix("surveys/")
            shown = {
                "title": _titles().get(key, key),
                "cause": cause if cause.startswith(view.name) else capital(cause),
                "key": key,
                "typed": key in TYPED,
                "example": ",".join(choices[0]) if isinstance(choices[0], list) else choices[0],
                "choices": [(json.dumps(c), _choice(c)) for c in choices if key not in TYPED],
                "files": [],
            }
            # A survey's date is its own, so that question is never shared.
            group = repr((key, choices, view.name * (key == "date")))
            if view.name not in (files := alike.setdefault(group, shown)["files"]):
                files.append(view.name)
    return list(alike.values())


def _titles() -> dict[str, str]:
    return {
        "unit": tr("Which unit?"),
        "date_order": tr("In which order are the dates written?"),
        "start_date": tr("On which date was day 0?"),
        "date": tr("On which date was this survey made?"),
        "columns": tr("What does each column hold?"),
        "headers": tr("What does this column hold?"),
        "quantity": tr("What do the numbers measure?"),
        "sheet": tr("Which sheet should be read?"),
        "encoding": tr("Which text encoding?"),
        "decimal": tr("Which decimal mark?"),
    }


def _setting(key: str, value: Any) -> str:
    return tr("Left out") if key == "ignore" else f"{_titles().get(key, key)} {_choice(value)}"


def _choice(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{heading}: {_choice(word)}" for heading, word in value.items())
    if isinstance(value, tuple):
        return ", ".join(value)
    words = {
        "DMY": tr("Day, month, year"),
        "MDY": tr("Month, day, year"),
        "YMD": tr("Year, month, day"),
        ".": tr("Point: 1.5"),
        ",": tr("Comma: 1,5"),
        "-": tr("Not needed"),
        "plate": tr("Plate"),
        "date": tr("Date"),
        "settlement": tr("Settlement"),
        "level": tr("Level"),
        "fill": tr("Height of fill"),
        "ground": tr("Ground level"),
        "vacuum": tr("Vacuum"),
    }
    word, _, unit = str(value).rpartition("_")
    return f"{words[word]} ({unit})" if word in words else words.get(value, str(value))
