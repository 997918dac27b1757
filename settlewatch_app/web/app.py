"""The app's addresses, and what every request goes through."""

from collections.abc import Callable
from urllib.parse import parse_qsl

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from settlewatch.errors import InputError, SettlewatchError, describe
from settlewatch.language import speaking, tr
from settlewatch.surveys import limits
from settlewatch_app.start import uploads
from settlewatch_app.web.desk import Desk
from settlewatch_app.web.forms import with_labels
from settlewatch_app.web.guard import Guard, browser_language
from settlewatch_app.web.views import answers, files, morning, review, settings, unloading, zones
from settlewatch_app.web.visit import Visit, render

# A view gives a page, or the address to go to.
View = Callable[[Visit], Response | str]
PAGES: dict[str, View] = {
    "/": morning.overview,
    "/run": morning.run_page,
    "/run/progress": morning.progress,
    "/files": files.files_page,
    "/zones": zones.zones_page,
    "/criteria": settings.criteria_page,
    "/zone": settings.zone_page,
    "/review": review.review_page,
    "/plate": review.plate_page,
    "/answer": answers.preview,
    "/unloading": unloading.unloading_page,
    "/request": unloading.request_page,
    "/request/document": unloading.document,
}
CHANGES: dict[str, View] = {
    "/run": morning.start_run,
    "/files/answer": files.answer,
    "/files/undo": files.undo,
    "/zones/propose": zones.propose,
    "/zones/move": zones.move,
    "/criteria": settings.save_criteria,
    "/zone": settings.save_zone,
    "/language": settings.save_language,
    "/answer": answers.save,
    "/request": unloading.make_request,
    "/unloaded": unloading.record,
}
_MOST_FORM_BYTES = 2_000_000


def make_app(desk: Desk, token: str, port: int) -> ASGIApp:
    def route(path: str, view: View, method: str) -> Route:
        async def endpoint(request: Request) -> Response:
            given = await _form(request) if method == "POST" else request.query_params
            if given is None:
                return Response(status_code=413)
            return await run_in_threadpool(_answer, desk, view, request, given)

        return Route(path, endpoint, methods=[method])

    async def upload(request: Request) -> Response:
        return await _upload(desk, request)

    routes = [route(path, view, "GET") for path, view in PAGES.items()]
    routes += [route(path, view, "POST") for path, view in CHANGES.items()]
    return Guard(
        Starlette(routes=[*routes, Route("/upload", upload, methods=["POST"])]), token, port
    )


def _answer(desk: Desk, view: View, request: Request, given: QueryParams) -> Response:
    """The page's script asks for JSON, so that a refused form keeps what was typed into it."""
    scripted = request.headers.get("accept") == "application/json"
    language = _language(desk, request)
    with speaking(language):
        try:
            outcome = view(Visit(desk, desk.file(language), request.url.path, given))
        except (SettlewatchError, OSError) as error:
            if scripted:
                return JSONResponse({"error": with_labels(describe(error))}, 400)
            return render("problem.html", {"problem": describe(error), "language": language}, 400)
    if isinstance(outcome, str):
        return JSONResponse({"go": outcome}) if scripted else RedirectResponse(outcome, 303)
    return outcome


async def _form(request: Request) -> QueryParams | None:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_FORM_BYTES:
            return None
    return QueryParams(parse_qsl(body.decode(errors="replace"), keep_blank_values=True))


async def _upload(desk: Desk, request: Request) -> Response:
    """The body is one file. It is counted as it arrives, whatever length was announced."""
    name, size_bytes = request.query_params.get("name", ""), 0
    with speaking(await run_in_threadpool(_language, desk, request)):
        try:
            uploads.check_name(name)
            announced = request.headers.get("content-length", "")
            limits.check_size(
                int(announced) if announced.isdecimal() else 0, limits.MAX_FILE_MB, name
            )
            with uploads.partial_file(desk.folder) as partial:
                with partial.open("wb") as file:
                    async for chunk in request.stream():
                        size_bytes += len(chunk)
                        limits.check_size(size_bytes, limits.MAX_FILE_MB, name)
                        file.write(chunk)
                if not size_bytes:
                    raise InputError(tr("{name} is empty.", name=name))
                kept, is_new = await run_in_threadpool(uploads.keep, partial, name)
        except (SettlewatchError, OSError, ClientDisconnect) as error:
            return JSONResponse({"error": describe(error)}, 400)
    return JSONResponse({"file": kept, "new": is_new})


def _language(desk: Desk, request: Request) -> str:
    """The project's, or the browser's while there is no project that can be read."""
    try:
        return desk.file(browser_language(request)).project.settings.language
    except (SettlewatchError, OSError):
        return browser_language(request)
