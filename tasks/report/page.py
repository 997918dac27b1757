"""The report: one HTML file. Its tables are plain HTML; a script draws the charts on demand."""

from functools import cache, partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from settlewatch.days import to_day
from settlewatch.language import speaking, tr
from tasks.report.cells import table_body
from tasks.report.chart_data import chart_data
from tasks.report.grid import grouped
from tasks.report.history import read_history
from tasks.report.night import night_rows
from tasks.report.overview import origin, overview
from tasks.report.results import Results
from tasks.report.series import squeeze
from tasks.report.words import page_words
from tasks.report.zone_view import SIGNS, zone_views

_CHART_SCRIPTS = ("dom", "data", "axes", "chart", "lines", "plate", "plan", "zone", "site")


def render_page(results: Results) -> bytes:
    """The night's report. With no `zones` rows, only the plates' charts and predictions."""
    with speaking(results.language):
        return templates().get_template("page.html").render(page_values(results)).encode()


def page_values(results: Results) -> dict[str, Any]:
    """What page.html is filled in with. The app's overview extends that template."""
    night, history = night_rows(results), read_history(results)
    site = overview(results, night, history)
    places = {(row["zone"], row["plate"]): i for i, row in enumerate(night.plates)}
    return {
        "results": results,
        "kind": tr("Settlement report") if night.zones else tr("Settlement predictions"),
        "as_of": tr("As of {date}", date=results.night),
        "night_day": int(to_day(results.night)),
        "judged": bool(night.zones),
        "site": site,
        "notices": grouped(site.notices, "zone"),
        "zones": zone_views(night, history),
        "zone_places": {name: i for i, name in enumerate(night.zone_names)},
        "body": partial(table_body, plate_places=places),
        "signs": SIGNS,
        "w": page_words(),
        "origin": origin(results),
        "style": style(),
        "script": chart_script() + Markup(asset("app.js")),
        "data": squeeze(chart_data(results, night, history)),
    }


def packed_charts(results: Results) -> str:
    """The data alone, for a page that draws the report's charts in a layout of its own."""
    return squeeze(chart_data(results, night_rows(results), read_history(results)))


def style() -> Markup:
    return Markup(asset("page.css") + asset("charts.css"))


def chart_script() -> Markup:
    return Markup("".join(asset(f"{name}.js") for name in _CHART_SCRIPTS))


def asset(name: str) -> str:
    return files("tasks.report").joinpath("assets", name).read_text(encoding="utf-8")


@cache
def templates() -> Environment:
    return Environment(
        loader=FunctionLoader(asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
