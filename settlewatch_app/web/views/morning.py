"""Each morning: the report with the app's buttons, and running a night."""

from starlette.responses import JSONResponse, Response

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.start.questions import file_views
from settlewatch_app.web.runner import stage_names
from settlewatch_app.web.views.files import old_record_date
from settlewatch_app.web.visit import Visit
from tasks.report.page import page_values
from tasks.report.unstored import results_of


def overview(visit: Visit) -> Response | str:
    """The latest night, or the step at which the start stands."""
    desk, file = visit.desk, visit.file
    if file.is_draft:
        return "/files"
    if not (results := desk.results(file.project)):
        return "/run"
    if desk.earlier_night():
        every = range(len(file.project.settings.zones))
        results = results_of(desk.site(file), desk.assess(file, every))
    return visit.page("morning.html", **page_values(results))


def run_page(visit: Visit) -> Response | str:
    if visit.file.is_draft:
        return "/criteria"
    run, project = visit.desk.run, visit.file.project
    failure = "\n".join(run.said) if run and run.status is not None and not run.published else None
    old = None if run and run.status is None else old_record_date(project, file_views(project))
    return visit.page("run.html", stages=stage_names(), run=run, failure=failure, old=old)


def progress(visit: Visit) -> Response:
    run = visit.desk.run
    if run and run.status is None:
        return JSONResponse({"stage": run.stage})
    return JSONResponse({"go": "/" if run and run.published else "/run"})


def start_run(visit: Visit) -> str:
    night = visit.date("night")
    if visit.file.is_draft:
        raise InputError(tr("Set the zones and the criteria first."))
    if night > visit.file.project.today():
        raise InputError(tr("{date} is in the future.", date=night))
    visit.desk.start_run(night)
    return "/run"
