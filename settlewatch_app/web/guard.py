"""Let in only the user who started the app, and only from its own pages."""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from settlewatch.language import languages, speaking, tr

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; script-src "
    "'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    # Under "no-referrer" a browser would send its forms with no Origin.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Checks Host (against DNS rebinding), Origin (against other sites' forms) and the token.

    The token comes once in the address, and from then on in a cookie that no script can read.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        self.cookie = f"settlewatch-{port}"  # a browser shares its cookies between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http":
            await (self._stop(Request(scope)) or self.app)(scope, receive, with_headers)

    def _stop(self, request: Request) -> Response | None:
        host, reads = request.headers.get("host", ""), request.method in ("GET", "HEAD")
        origin = request.headers.get("origin", f"http://{host}" if reads else "")
        if host in self.hosts and origin == f"http://{host}":
            if reads and self._is_token(request.query_params.get("token", "")):
                response = RedirectResponse("/", 303)
                response.set_cookie(self.cookie, self.token, httponly=True, samesite="strict")
                return response
            if self._is_token(request.cookies.get(self.cookie, "")):
                return None
        with speaking(browser_language(request)):
            text = tr("Open Settlewatch at the whole address that settlewatch open printed.")
        return PlainTextResponse(text, 403)

    def _is_token(self, given: str) -> bool:
        return compare_digest(given.encode(errors="replace"), self.token.encode())


def browser_language(request: Request) -> str:
    wanted = request.headers.get("accept-language", "")[:2].lower()
    return wanted if wanted in languages() else "en"
