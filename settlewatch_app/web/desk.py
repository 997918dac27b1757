"""What the app knows of a project. All of it is read from the folder, and kept only for speed."""

import json
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from config.edits import ProjectFile
from config.project import Project
from settlewatch.errors import InputError, SettlewatchError
from settlewatch.language import tr
from settlewatch.verdict import Assessment, Timeline
from settlewatch_app.start.launcher import leave_launcher
from settlewatch_app.start.project import draft
from settlewatch_app.start.questions import file_stamp
from settlewatch_app.web.runner import Run
from settlewatch_app.web.trial import naming
from tasks.ingest import ingest
from tasks.publish.store import Store
from tasks.report.results import Results, run_of, stored_results
from tasks.site import Site, site_of
from tasks.survey_files import find_files
from tasks.validate import validate

T = TypeVar("T")


class Desk:
    """One project folder, which may have no project yet.

    Attributes:
        engineer: The name last given with a decision.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.store = folder, Store(folder)
        self.engineer = ""
        self.run: Run | None = None
        self._kept: dict[str, OrderedDict[Hashable, Any]] = {}
        self._working, self._starting = threading.RLock(), threading.Lock()

    def file(self, language: str) -> ProjectFile:
        """project.toml as it is now, or an unsaved draft in `language`."""
        file = ProjectFile.read(self.folder)
        return file if file.stored else draft(self.folder, language)

    def save(self, file: ProjectFile) -> None:
        file.save()
        leave_launcher(self.folder)

    def read_ahead(self) -> None:
        """Read the site before a page needs it. That page will say what is wrong, if anything."""
        with suppress(SettlewatchError, OSError):
            self.site(self.file("en"))

    def start_run(self, night: date) -> None:
        with self._starting:
            if self.run and self.run.status is None:
                raise InputError(tr("A run is already under way. Wait for it to finish."))
            self.run = Run(self.folder, night)

    def earlier_night(self) -> date | None:
        """The night that was last run from here, if a later one is stored."""
        night = self.run.night if self.run and self.run.published else None
        return night if night and night < (self.store.latest_night() or night) else None

    def night(self, project: Project) -> date:
        """The night to judge: today, unless the last run was told to judge an earlier one."""
        latest, today = self.store.latest_night(), project.today()
        run = run_of(self.store.read("runs"), latest) if latest else {}
        # A day's grace, since `started` is in UTC.
        is_past = run and run["as_of"] < run["started"].date() - timedelta(1)
        return self.earlier_night() or (latest if latest and is_past else today)

    def results(self, project: Project) -> Results | None:
        """The latest stored night. It takes no lock, so a long run cannot hold the page up."""
        while self.store.latest_night():
            runs = self._runs()
            key = runs, project.settings_hash
            results = self._keep("results", key, lambda: stored_results(project))
            if self._runs() == runs:  # or some of the tables may be of the next run
                return results
        return None

    def is_outdated(self, project: Project) -> bool:
        """True if the settings or the survey files have changed since the last run."""
        night = self.earlier_night() or self.store.latest_night()
        if not night or not (run := run_of(self.store.read("runs"), night)):
            return False
        stamps, started_ns = dict(self._stamps(project)), run["started"].timestamp() * 1e9
        return (
            run["settings_hash"] != project.settings_hash
            or set(stamps) != set(json.loads(run["input_hashes"] or "{}"))
            or any(changed_ns > started_ns for *_, changed_ns in stamps.values())
        )

    def site(self, file: ProjectFile) -> Site:
        """The site under this project file. Only the steps that a change alters are redone."""
        if file.is_draft:
            raise InputError(tr("Set the zones and the criteria first."))
        project, (read, named) = file.project, self._keys(file.project)

        def work() -> Site:
            today = project.today()
            ingested = self._keep("ingested", read, lambda: ingest(project))
            surveys = self._keep("validated", named, lambda: validate(ingested, project, today))
            return site_of(project, surveys, today)

        return self._keep("site", (named, project.settings_hash), work)

    def assess(self, file: ProjectFile, indices: Sequence[int]) -> list[Assessment]:
        """These zones' verdicts. A correction in one zone leaves the others' as they were."""
        named, night = self._keys(file.project)[1], self.night(file.project)
        site, found = self.site(file), []
        for zone in (site.zones[index] for index in indices):
            key = named, zone.name, zone.criteria.model_dump_json(), zone.corrections, night
            found.append(self._keep("assessed", key, partial(Timeline(zone).assess, night), 60))
        return found

    def _keys(self, project: Project) -> tuple[Hashable, Hashable]:
        """What reading the files depends on, and what joining and checking the rows does."""
        settings = project.settings
        others = settings.model_dump_json(exclude={"corrections", "plates", "criteria"})
        read = self._stamps(project), others, project.today()
        return read, (read, naming(settings))

    def _stamps(self, project: Project) -> tuple[tuple[str, tuple[int, int, int]], ...]:
        return tuple((name, file_stamp(self.folder / name)) for name in find_files(project)[0])

    def _runs(self) -> str:
        return str(self.store.read("runs", ["started", "duration_seconds"])[-1:].to_pylist())

    def _keep(self, kind: str, key: Hashable, work: Callable[[], T], most: int = 1) -> T:
        """The result of `work`, remembered for the last few keys of its kind."""
        with self._working:
            kept = self._kept.setdefault(kind, OrderedDict())
            if key not in kept:
                kept[key] = work()
            kept.move_to_end(key)
            while len(kept) > most:
                kept.popitem(last=False)
            result: T = kept[key]
            return result
