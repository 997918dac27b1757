"""A Prefect server on loopback that lives only as long as its parent.

Run as `python -m flows.runtime.local_server [PORT]`. It prints its address once it is ready, and
stops when its standard input closes, which also happens if the parent is killed. With a port it has
the UI and the scheduler; without, it is Prefect's lighter embedded server on any free port.
It takes its password from PREFECT_SERVER_API_AUTH_STRING.
"""

import asyncio
import contextlib
import gc
import os
import select
import socket
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

_GRACE_SECONDS = 5


def main(port: int | None) -> None:
    stopping = threading.Event()
    threading.Thread(target=_watch_parent, args=[stopping], daemon=True).start()
    listener = socket.create_server(("127.0.0.1", port or 0))
    taken = listener.getsockname()[1]
    address = f"http://127.0.0.1:{taken}"
    # Prefect's default lets any web page read its answers. Browsers know the UI by two names.
    os.environ["PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS"] = f"{address},http://localhost:{taken}"
    os.environ.setdefault("PREFECT_UI_API_URL", f"{address}/api")
    if port is None:
        os.environ.setdefault("PREFECT_API_BLOCKS_REGISTER_ON_START", "false")
        os.environ.setdefault("PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION", "false")
    gc.disable()  # collecting during the imports takes a fifth of the start-up time
    asyncio.run(_serve(listener, address, port is None, stopping))


async def _serve(
    listener: socket.socket, address: str, embedded: bool, stopping: threading.Event
) -> None:
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    from flows.runtime.pruning import prune_daily

    app = create_app(ephemeral=embedded, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
    with _creating_database(get_current_settings().home):
        serving = asyncio.create_task(server.serve([listener]))
        while not server.started:
            if serving.done():
                raise SystemExit(1)
            await asyncio.sleep(0.02)
    gc.freeze()
    gc.enable()
    print(address, flush=True)
    pruning = asyncio.create_task(prune_daily())
    await asyncio.to_thread(stopping.wait)
    pruning.cancel()
    server.should_exit = True
    await serving
    os._exit(0)


@contextlib.contextmanager
def _creating_database(home: Path) -> Iterator[None]:
    """Prefect's first migration survives neither a kill nor a second server doing the same."""
    from filelock import FileLock

    home.mkdir(parents=True, exist_ok=True)
    unfinished = home / "settlewatch-creating-database"
    with FileLock(home / "settlewatch.lock"):
        if unfinished.exists():
            for file in home.glob("prefect.db*"):
                file.replace(home / f"unfinished-{file.name}")
        if not (home / "prefect.db").exists():
            unfinished.touch()
        yield
        unfinished.unlink(missing_ok=True)


def _watch_parent(stopping: threading.Event) -> None:
    _wait_until_closed(sys.stdin.fileno())
    stopping.set()
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


def _wait_until_closed(pipe: int) -> None:
    """Without reading: on Windows, a library that looks at standard input as it loads would wait
    for that read to end, and the import with it."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        with contextlib.suppress(OSError):
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))
                time.sleep(0.1)
    else:
        select.select([pipe], [], [])


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else None)
