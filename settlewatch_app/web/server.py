"""Serve the app on this computer alone."""

import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch_app.cli.output import note
from settlewatch_app.start.launcher import leave_launcher


def serve(folder: Path, port: int, browser: bool) -> None:
    """Print the address, and serve until Ctrl-C. Port 0 takes any that is free."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError):
        raise InputError(
            tr("Port {port} cannot be used. Give another, or leave out --port.", port=port)
        ) from None
    with listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
        address = f"http://127.0.0.1:{port}/?token={token}"
        # A browser that comes during the slow imports waits in the listener's queue.
        print(address, flush=True)
        note(tr("Settlewatch is open at that address. Keep this window open; stop with Ctrl-C."))
        import uvicorn

        from settlewatch_app.web.app import make_app
        from settlewatch_app.web.desk import Desk

        desk = Desk(folder)
        if (folder / "project.toml").exists():
            leave_launcher(folder)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        threading.Thread(target=desk.read_ahead, daemon=True).start()
        # No access log, which would hold the token.
        config = uvicorn.Config(
            make_app(desk, token, port),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=5,
        )
        uvicorn.Server(config).run([listener])
