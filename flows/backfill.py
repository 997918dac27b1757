"""The backfill flow: what each past night would have said."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby, islice
from pathlib import Path

from prefect import flow
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from config.project import load_project
from flows.steps import read_site, rejected_files, run_name, whole, work_out
from settlewatch.errors import InputError, SettlewatchError
from tasks.assess import joined, replay_zones
from tasks.clean import zone_batches
from tasks.publish.fingerprints import fingerprints
from tasks.publish.nights import Run, publish, publish_replay
from tasks.publish.store import STATE, Store
from tasks.report.step import report
from tasks.rows.site import with_reject_notices, with_site_tables
from tasks.site import Site
from tasks.workers import Workers, workers_for

# With a month of nights each, tasks of this size run for a second or two.
_BATCH_PLATES = 50


@dataclass(frozen=True)
class Backfill:
    """What a backfill did. `first_ready` is None for a zone that was never ready in its range."""

    project: str
    nights: int
    computed: int
    first_ready: dict[str, date | None]
    problems: list[str]


@flow(flow_run_name=run_name, persist_result=False)
def backfill(
    folder: Path,
    start: date | None = None,
    end: date | None = None,
    every_days: int = 1,
    force: bool = False,
    dask_address: str | None = None,
    progress: bool = False,
) -> Backfill:
    """Replay past nights, leaving those that are up to date. Alerts are recorded, never sent."""
    run, project = Run("backfill"), load_project(folder)
    store = Store(project.folder)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=Console(stderr=True), disable=not progress)
    with store.locked():
        site = read_site(project)
        nights = _nights(site, start, end, every_days)
        done = {} if force else store.read_json(STATE).get("fingerprints", {})
        due = {n: f for n, f in fingerprints(site, nights).items() if done.get(str(n)) != f}
        with bar, workers_for(site.plate_count * len(due), dask_address) as workers:
            task = bar.add_task("nights", total=len(nights), completed=len(nights) - len(due))
            for count in _replay(site, store, due, run, workers):
                bar.advance(task, count)
        unwritten = report(project, None, b"", store.latest_night() or nights[-1], True)[1]
        first_ready = _first_ready(site, store, set(nights))
    problems = [*rejected_files(site), *unwritten]
    return Backfill(project.name, len(nights), len(due), first_ready, problems)


def _nights(site: Site, start: date | None, end: date | None, every_days: int) -> list[date]:
    """Every so many days from `start`, and `end` itself. The default is the whole record."""
    dates = site.surveys.rows["date"]
    if dates.empty:
        causes = " ".join([*rejected_files(site), *site.surveys.rejects["reason"]][:1])
        raise SettlewatchError(f"{site.project.folder} has no readings to replay. {causes}")
    start, end = start or dates.min().date(), min(end or dates.max().date(), site.today)
    if every_days < 1:
        raise InputError("--every takes a number of days, 1 or more.")
    if start > end:
        raise InputError(f"There is no night from {start} to {end}. Check --from and --to.")
    return [*(start + timedelta(days) for days in range(0, (end - start).days, every_days)), end]


def _replay(
    site: Site, store: Store, due: Mapping[date, str], run: Run, workers: Workers
) -> Iterator[int]:
    """Publish a month at a time, so that an interruption loses little. Yields nights done."""
    nights = list(due)
    # The last night goes first: `readings` must belong to the latest night stored, at any moment.
    if nights and nights[-1] >= (store.latest_night() or date.min):
        last = nights.pop()
        tables = with_site_tables(site, work_out(site, last, workers), last)
        publish(whole(site), whole(tables), last, run, due[last])
        yield 1
    months = {name: list(days) for name, days in groupby(nights, lambda n: f"{n:%Y-%m}")}
    batches = list(zone_batches(site, _BATCH_PLATES))
    jobs = (
        {"label": f"{label} {name}", "zones": site.zones[part], "nights": days}
        for name, days in months.items()
        for label, part in batches
    )
    results = workers.map(replay_zones, (job | {"language": site.language} for job in jobs))
    for name, days in months.items():
        tables = with_reject_notices(site, joined(islice(results, len(batches))), days)
        publish_replay(name, whole(site), whole(tables), {day: due[day] for day in days}, run)
        yield len(days)


def _first_ready(site: Site, store: Store, nights: set[date]) -> dict[str, date | None]:
    first: dict[str, date] = {}
    for row in store.read("zones", ["as_of", "zone", "status"]).to_pylist():
        if row["status"] == "ready" and row["as_of"] in nights:
            first.setdefault(row["zone"], row["as_of"])
    return {zone.name: first.get(zone.name) for zone in site.zones}
