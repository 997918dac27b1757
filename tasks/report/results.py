"""One night's results, as the report and the workbook take them."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from config.project import Project, ProjectSettings
from schemas.tables import EXPECTATIONS, TABLES, Tables
from settlewatch.errors import SettlewatchError
from tasks.publish.commit import current_files
from tasks.publish.store import Store


@dataclass(frozen=True)
class Results:
    """A night's tables.

    Attributes:
        store: Where earlier nights can be read. None for `analyse`, which has no project.
        expectations: The Great Expectations result, where there is one.
        settings: The project's, which hold the engineer's decisions.
        outdated: The settings have changed since the night was run.
    """

    name: str
    language: str
    night: date
    tables: Tables
    store: Store | None = None
    expectations: dict[str, Any] | None = None
    settings: ProjectSettings | None = None
    outdated: bool = False

    def table(self, name: str) -> pa.Table:
        """The night's rows of a table, which may be none."""
        return self.tables.get(name, TABLES[name].schema.empty_table())


def latest_night(store: Store) -> date:
    store.check_format()
    if night := store.latest_night():
        return night
    folder = store.folder.parent
    raise SettlewatchError(f"{folder} has no results yet. Make them with: settlewatch run {folder}")


def stored_results(project: Project) -> Results:
    """The latest night. Hold the lock, so that all the tables are of one run."""
    store = Store(project.folder)
    night = latest_night(store)
    tables = {
        name: store.read_night(name, night) if table.nightly else store.read(name)
        for name, table in TABLES.items()
    }
    saved = current_files(store.folder, EXPECTATIONS)
    expectations = json.loads(saved[0].read_bytes()) if saved else None
    settings, run = project.settings, run_of(tables["runs"], night)
    outdated = run.get("settings_hash") != project.settings_hash
    return Results(
        project.name, settings.language, night, tables, store, expectations, settings, outdated
    )


def run_of(runs: pa.Table, night: date) -> dict[str, Any]:
    """The row of `runs` that last worked out a night, or {}."""
    return next(iter(runs.filter(pc.field("as_of") == night)[-1:].to_pylist()), {})
