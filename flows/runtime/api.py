"""Have a Prefect API ready for the commands, as quickly and quietly as can be."""

import gc
import importlib
import logging
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

from config.user_folder import made_user_folder
from flows.runtime.worker_process import collect_garbage_rarely
from settlewatch.errors import SettlewatchError

_START_LIMIT = "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"
_SERVER_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
log = logging.getLogger("settlewatch")


class LocalServer:
    """Starts `flows.runtime.local_server`, and returns at once.

    Attributes:
        password: What every request must carry. Whoever can edit a deployment can run code.
    """

    def __init__(self, port: int | None = None) -> None:
        self.password = os.environ.get(_SERVER_PASSWORD) or f"admin:{secrets.token_urlsafe()}"
        self._address: str | None = None
        # Its log is shown only if it fails to start: at work it reports harmless retries as errors.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        arguments = [] if port is None else [str(port)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.runtime.local_server", *arguments],
            # Other users can read a command line, but not an environment.
            env=os.environ | {_SERVER_PASSWORD: self.password},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            # Ctrl-C is for the parent, which still needs the server. Each system ignores one.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        # On Windows, Ctrl-C cannot interrupt a read, so the main thread must not do it.
        self._reader = threading.Thread(target=self._read_address, daemon=True)
        self._reader.start()

    def _read_address(self) -> None:
        assert self._process.stdout is not None
        lines = (line.decode(errors="replace").strip() for line in self._process.stdout)
        self._address = next((line for line in lines if line.startswith("http://")), None)

    def address(self) -> str:
        """Wait until it is ready."""
        deadline = time.monotonic() + float(os.environ[_START_LIMIT])
        while self._reader.is_alive() and time.monotonic() < deadline:
            time.sleep(0.01)
        if self._address:
            return self._address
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
            stack.enter_context(_environment(_past_proxy(url)))
            _check_reachable(url)
            address = get_current_settings().ui_url or url
        else:
            assert server is not None
            address = server.address()
            api = {"PREFECT_API_URL": f"{address}/api", "PREFECT_API_AUTH_STRING": server.password}
            stack.enter_context(_environment(api | _past_proxy(address)))
            if port is not None:
                stack.enter_context(_password_on_file(server.password, urlsplit(address).port))
        stack.callback(_flush)
        yield address


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    """Prefect's own threads miss `temporary_settings`, and would start a second server."""
    from prefect.context import refresh_global_settings_context

    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    refresh_global_settings_context()
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None)
            if value is not None:
                os.environ[name] = value
        refresh_global_settings_context()


@contextmanager
def _password_on_file(password: str, port: int | None) -> Iterator[None]:
    """The UI asks for the password, and what a service prints ends up in logs."""
    path = made_user_folder() / f"ui-password-{port}.txt"
    path.unlink(missing_ok=True)  # only a new file takes the mode
    path.touch(0o600, exist_ok=False)
    path.write_text(password, encoding="utf-8")
    log.warning("To sign in to the Prefect UI, paste the password from %s", path)
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()


def _import_quickly(*modules: str) -> None:
    gc.disable()
    try:
        for module in modules:
            importlib.import_module(module)
    finally:
        collect_garbage_rarely()


def _past_proxy(url: str) -> dict[str, str]:
    """The variables that keep a server on this machine from a proxy, which cannot reach it.

    Prefect's clients heed only NO_PROXY. With the port in it, no alert is affected.
    """
    server = urlsplit(url)
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if server.hostname not in ("127.0.0.1", "localhost") or listed == "*":
        return {}
    entry = server.netloc.rpartition("@")[2]
    return dict.fromkeys(("NO_PROXY", "no_proxy"), f"{listed},{entry}" if listed else entry)


def _check_reachable(url: str) -> None:
    import httpx
    from prefect.client.orchestration import get_client

    try:
        client = get_client(sync_client=True)
        if failure := client.api_healthcheck():
            raise failure
        client.read_flows(limit=1)  # the health check passes without the password
    except Exception as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401:
            raise SettlewatchError(
                f"The Prefect server at {url} wants its password. Put it in "
                "PREFECT_API_AUTH_STRING, or unset PREFECT_API_URL to use the embedded one."
            ) from None
        raise SettlewatchError(
            f"The Prefect server at {url} cannot be reached ({type(error).__name__}). Start it, "
            "or unset PREFECT_API_URL to use the embedded one."
        ) from None


def _flush() -> None:
    """Hand over the last task states and log lines while the server is still there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=30)
    APILogWorker.drain_all(timeout=30)
