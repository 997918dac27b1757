"""One request to the app, and the page that answers it."""

from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, FunctionLoader, PrefixLoader
from markupsafe import Markup
from starlette.datastructures import QueryParams
from starlette.responses import HTMLResponse, Response

from config.edits import ChangedMeanwhile, ProjectFile
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.web.desk import Desk
from tasks.report import page as report
from tasks.report.cells import table_body
from tasks.report.words import page_words
from tasks.report.zone_view import SIGNS


@dataclass(frozen=True)
class Visit:
    """`given` is the query of a GET, or the form of a POST."""

    desk: Desk
    file: ProjectFile
    path: str
    given: QueryParams

    def text(self, name: str) -> str:
        return self.given.get(name, "").replace("\r\n", "\n").strip()

    def date(self, name: str) -> date:
        try:
            return date.fromisoformat(self.text(name))
        except ValueError:
            raise InputError(tr("Give a date, such as 2024-03-01.")) from None

    def place(self, name: str, count: int) -> int:
        """A field that points to one of `count` things."""
        if self.text(name) not in map(str, range(count)):
            raise ChangedMeanwhile
        return int(self.text(name))

    def save(self, edited: ProjectFile) -> None:
        """Save an edit, if the form was filled in from the file as it still is."""
        if self.text("version") != self.file.version:
            raise ChangedMeanwhile
        self.desk.save(edited)

    def page(self, template: str, **values: Any) -> Response:
        desk, project = self.desk, self.file.project
        is_run = not self.file.is_draft and desk.store.latest_night() is not None
        common = {
            "site_name": project.name,
            "language": project.settings.language,
            "path": self.path,
            "version": self.file.version,
            "is_run": is_run,
            "is_draft": self.file.is_draft,
            "has_zones": bool(self.file.given.get("zones")),
            "outdated": is_run and desk.is_outdated(project),
            "earlier": is_run and desk.earlier_night(),
            "running": desk.run is not None and desk.run.status is None,
            "night": desk.night(project),
            "today": project.today(),
            "engineer": desk.engineer,
        }
        return render(template, common | values)


def render(template: str, values: dict[str, Any], status: int = 200) -> Response:
    usual = {"w": page_words(), "signs": SIGNS, "body": partial(table_body, plate_places={})}
    return HTMLResponse(
        _templates().get_template(f"desk/{template}").render(usual | values), status
    )


def link(path: str, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def _asset(name: str) -> str:
    return files("settlewatch_app.web").joinpath("assets", name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    """The report's templates, and under desk/ the app's, which build on them."""
    own = PrefixLoader({"desk": FunctionLoader(_asset)})
    templates = report.templates().overlay(loader=ChoiceLoader([own, FunctionLoader(report.asset)]))
    templates.globals = templates.globals | {
        "tr": tr,
        "link": link,
        "report_style": report.style(),
        "chart_script": report.chart_script(),
        "desk_style": Markup(_asset("desk.css")),
        "desk_script": Markup(_asset("desk.js")),
    }
    return templates
