"""Request a zone's unloading, and record it."""

from starlette.responses import FileResponse, Response

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.web.visit import Visit, link
from tasks.report.grid import grouped, rows_of
from tasks.report.history import read_history
from tasks.report.night import STATUS_ORDER, night_rows
from tasks.report.unstored import results_of
from tasks.report.verdict_grids import status_title
from tasks.report.zone_view import zone_views
from tasks.request.freeze import Case, case_of, freeze
from tasks.request.register import DOCUMENT, REQUESTS, requests_of
from tasks.site import Site


def unloading_page(visit: Visit) -> Response | str:
    desk = visit.desk
    if not (night := desk.earlier_night() or desk.store.latest_night()):
        return "/"
    known = {zone.name for zone in visit.file.project.settings.zones if not zone.riprap}
    zones = [row for row in rows_of(desk.store.read_night("zones", night)) if row["zone"] in known]
    zones.sort(key=lambda row: STATUS_ORDER.index(row["status"]))
    requests = grouped(map(vars, requests_of(desk.folder)), "zone")
    return visit.page("unloading.html", zones=zones, requests=requests, title=status_title)


def request_page(visit: Visit) -> Response:
    site, case = _case(visit)
    results, zone = results_of(site, [case.assessment]), case.assessment.zone
    return visit.page(
        "request.html",
        zone=zone_views(night_rows(results), read_history(results))[0],
        case=case,
        requests=requests_of(visit.desk.folder, zone.name)[::-1],
        made=visit.text("made"),
        unloaded=zone.plan.unloaded_date,
        folder=visit.desk.folder.absolute() / REQUESTS,
        title=status_title,
    )


def make_request(visit: Visit) -> str:
    site, case = _case(visit)
    folder = freeze(visit.file, site, case, visit.text("engineer"), visit.text("reason"))
    visit.desk.engineer = visit.text("engineer")
    return link("/request", zone=visit.text("zone"), made=folder.name)


def document(visit: Visit) -> Response:
    folder, name = visit.desk.folder, visit.text("name")
    path = folder / REQUESTS / name / DOCUMENT
    if name not in [request.name for request in requests_of(folder)] or not path.is_file():
        raise InputError(tr("There is no such request."))
    return FileResponse(path, filename=f"{name}.docx")


def record(visit: Visit) -> str:
    """Set the zone's `unloaded_date`, or take it away again."""
    file, when = visit.file, None if visit.text("undo") else visit.date("date")
    if when and when > file.project.today():
        raise InputError(tr("{date} is in the future.", date=when))
    index = file.zone_index(visit.text("zone"))
    visit.save(file.edited(lambda doc: doc.set_in("zones", index, {"unloaded_date": when})))
    return link("/request", zone=visit.text("zone"))


def _case(visit: Visit) -> tuple[Site, Case]:
    site, index = visit.desk.site(visit.file), visit.file.zone_index(visit.text("zone"))
    return site, case_of(site, index, visit.desk.night(visit.file.project))
