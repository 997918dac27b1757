"""Have a Prefect API ready for the commands, as quickly and quietly as can be."""

import gc
import importlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from settlewatch.errors import SettlewatchError
from tasks.worker_process import collect_garbage_rarely

_START_LIMIT = "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"


class LocalServer:
    """Starts `flows.runtime.local_server`, and returns at once."""

    def __init__(self, port: int | None = None) -> None:
        # Its log is shown only if it fails to start: at work it reports harmless retries as errors.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        arguments = [] if port is None else [str(port)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.runtime.local_server", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C is for the parent, which still needs the server
        )

    def address(self) -> str:
        """Wait until it is ready."""
        assert self._process.stdout is not None
        limit = threading.Timer(float(os.environ[_START_LIMIT]), self._process.kill)
        limit.daemon = True
        limit.start()
        try:
            for line in self._process.stdout:
                if line.startswith(b"http://"):
                    return line.decode().strip()
        finally:
            limit.cancel()
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        causes = [line for line in lines if "Error" in line] or lines or ["it ran out of time"]
        raise SettlewatchError(
            f"Prefect's local server did not start: {causes[-1]}\nIf its database is at fault, "
            "set PREFECT_HOME to an empty folder; results are not kept there."
        )

    def stop(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(10)
        self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._log.close()


@contextmanager
def prefect_api(*imports: str, port: int | None = None) -> Iterator[str]:
    """Use the Prefect server that is configured, or start one while `imports` load.

    Yields the address of its UI.
    """
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        # The commands report errors themselves; the full log still goes to the Prefect UI.
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with ExitStack() as stack:
        # A Prefect profile may name a server too, but only importing Prefect will tell.
        server = None if os.environ.get("PREFECT_API_URL") else LocalServer(port)
        if server:
            stack.callback(server.stop)
        _import_quickly("prefect", *imports)
        from prefect.settings import get_current_settings

        if url := get_current_settings().api.url:
            if server:
                server.kill()
            _check_reachable(url)
            address = get_current_settings().ui_url or url
        else:
            assert server is not None
            address = server.address()
            _bypass_proxy()
            stack.enter_context(_api_for_all_threads(f"{address}/api"))
        stack.callback(_flush)
        yield address


@contextmanager
def _api_for_all_threads(url: str) -> Iterator[None]:
    """Prefect's own threads miss `temporary_settings`, and would start a second server."""
    from prefect.context import refresh_global_settings_context

    os.environ["PREFECT_API_URL"] = url
    refresh_global_settings_context()
    try:
        yield
    finally:
        del os.environ["PREFECT_API_URL"]
        refresh_global_settings_context()


def _import_quickly(*modules: str) -> None:
    gc.disable()
    try:
        for module in modules:
            importlib.import_module(module)
    finally:
        collect_garbage_rarely()


def _bypass_proxy() -> None:
    """A company proxy cannot reach this machine's loopback."""
    for name in ("NO_PROXY", "no_proxy"):
        listed = os.environ.get(name) or os.environ.get(name.swapcase())
        os.environ[name] = f"{listed},127.0.0.1" if listed else "127.0.0.1"


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    if error := get_client(sync_client=True).api_healthcheck():
        raise SettlewatchError(
            f"The Prefect server at {url} cannot be reached ({type(error).__name__}). Start it, "
            "or unset PREFECT_API_URL to use the embedded one."
        )


def _flush() -> None:
    """Hand over the last task states and log lines while the server is still there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=30)
    APILogWorker.drain_all(timeout=30)
