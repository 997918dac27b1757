import importlib
import json
import os
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds field-data/ and level-files/."""
    folder = os.environ.get("SETTLEWATCH_FIELD_DATA")
    if not folder:
        pytest.skip("SETTLEWATCH_FIELD_DATA is not set, so the real records are not at hand")
    return Path(folder).resolve()


def pytest_configure(config):
    # Before Prefect is imported: never touch the developer's own server, database or profile.
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    home = tempfile.TemporaryDirectory(prefix="prefect-", ignore_cleanup_errors=True)
    config.add_cleanup(home.cleanup)
    os.environ["PREFECT_HOME"] = os.environ["SETTLEWATCH_HOME"] = home.name
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    importlib.import_module("flows")


def pytest_collection_modifyitems(items):
    """`make quick` leaves out whatever starts Prefect or a browser, or reads the real records."""
    for item in items:
        if {"prefect_url", "browser", "shared"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def prefect_url():
    """A real Prefect server for the session. Flows and commands that run in this process use it."""
    from flows.runtime.api import prefect_api

    with prefect_api() as address:
        yield f"{address}/api"


@pytest.fixture
def cli(capsys):
    """Run a command in this process. Gives its exit `status`, `out`, `err` and JSON `rows()`."""
    from settlewatch_app.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, rows=lambda: json.loads(out))

    return run
