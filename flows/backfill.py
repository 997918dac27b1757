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
from flows.nightly import judge_zones, read_site
from flows.runtime.batches import REPLAY_PLATES, batches
from flows.runtime.options import FLOW_OPTIONS
from flows.runtime.run_log import logging_run
from flows.runtime.workers import Workers, workers_for
from settlewatch.errors import InputError, SettlewatchError
from settlewatch.language import speaking
from tasks.alerts import replay_alerts
from tasks.assess import joined, replay
from tasks.publish.fingerprints import fingerprints
from tasks.publish.nights import Run, publish, publish_replay
from tasks.publish.store import STATE, Store
from tasks.report.step import report_stored
from tasks.rows.site import with_reject_notices
from tasks.site import Site
from tasks.tabulate import Inputs, tabulate


@dataclass(frozen=True)
class Backfill:
    """What a backfill did. `first_ready` is None for a zone that was never ready in its range."""

    project: str
    nights: int
    computed: int
    first_ready: dict[str, date | None]
    problems: list[str]


@flow(**FLOW_OPTIONS)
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
    console = Console(stderr=True)
    bar = Progress(*columns, console=console, refresh_per_second=1, disable=not progress)
    with logging_run(project.folder, "backfill"), store.locked():
        site = read_site(project)
        nights = _nights(site, start, end, every_days)
        done = {} if force else store.read_json(STATE).get("fingerprints", {})
        due = {n: f for n, f in fingerprints(site, nights).items() if done.get(str(n)) != f}
        with bar, workers_for(site.plate_count * len(due), dask_address) as workers:
            task = bar.add_task("nights", total=len(nights), completed=len(nights) - len(due))
            for count in _replay(site, store, due, run, workers):
                bar.advance(task, count)
        reported = report_stored(project)
        first_ready = _first_ready(site, store, set(nights))
        with speaking(site.language):
            problems = [*Inputs.of(site).refusals, *store.unreplaced(), *reported.problems]
    return Backfill(project.name, len(nights), len(due), first_ready, problems)


def _nights(site: Site, start: date | None, end: date | None, every_days: int) -> list[date]:
    """Every so many days from `start`, and `end` itself. The default is the whole record."""
    dates = site.surveys.rows["date"]
    if dates.empty:
        causes = " ".join([*Inputs.of(site).refusals, *site.surveys.rejects["reason"]][:1])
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
    # The last night is stored first: `readings` must always belong to the latest night stored.
    last = nights.pop() if nights and nights[-1] >= (store.latest_night() or date.min) else None
    judged = workers.map(judge_zones, batches(site) if last else [], last)
    months = {name: list(days) for name, days in groupby(nights, lambda n: f"{n:%Y-%m}")}
    inputs, parts = Inputs.of(site), batches(site, REPLAY_PLATES)
    replayed = workers.stream(replay, ((part, days) for days in months.values() for part in parts))
    if last:
        results = tabulate(site, list(judged), last)
        publish(results, replay_alerts(site.project, results.tables, [last]), run, due[last])
        yield 1
    for name, days in months.items():
        tables = with_reject_notices(site, joined(islice(replayed, len(parts))), days)
        alerts = replay_alerts(site.project, tables, days)
        publish_replay(name, inputs, tables, alerts, {day: due[day] for day in days}, run)
        yield len(days)


def _first_ready(site: Site, store: Store, nights: set[date]) -> dict[str, date | None]:
    first: dict[str, date] = {}
    for row in store.read("zones", ["as_of", "zone", "status"]).to_pylist():
        if row["status"] == "ready" and row["as_of"] in nights:
            first.setdefault(row["zone"], row["as_of"])
    return {zone.name: first.get(zone.name) for zone in site.zones}
