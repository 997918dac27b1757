"""Publish: commit nights, their alerts and the record of the run, all as one step."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from schemas.tables import EXPECTATIONS, TABLES, Tables
from settlewatch.language import speaking
from tasks.ingest import LAST_READ, last_read_bytes
from tasks.notify.failure import audience_of, remembered
from tasks.notify.raising import Row, in_order, keys_of, live_alerts, with_replayed
from tasks.publish.store import STATE, Store, json_bytes
from tasks.site import Site
from tasks.step import step


@dataclass(frozen=True)
class Run:
    """One run of a command, which may publish several times."""

    command: str
    started: datetime = field(default_factory=lambda: datetime.now(UTC))


@dataclass(frozen=True)
class Published:
    """What became of a night.

    Attributes:
        latest: No later night is stored, so `readings` and the other whole tables are its own.
        live: Its alerts are for sending. A night before the last live one is only a replay.
    """

    latest: bool
    live: bool
    alerts: list[Row]


@step("publish")
def publish(
    site: Site, tables: Tables, night: date, run: Run, fingerprint: str | None = None
) -> Published:
    """Publish one night with all its tables. A backfill gives the night's `fingerprint`."""
    store = Store(site.project.folder)
    state = store.read_json(STATE)
    # Today's run always counts, or one mistyped --as-of would silence every night until then.
    present = night >= site.today
    latest = present or night >= (store.latest_night() or night)
    live = run.command == "run" and (present or str(night) >= state.get("live_night", ""))
    files = {}
    if latest:
        files[EXPECTATIONS] = site.surveys.expectations
        files[LAST_READ] = last_read_bytes(site.surveys.ingested.rows)
    else:
        tables = {name: table for name, table in tables.items() if TABLES[name].nightly}
    if live:
        raised, alerts = _live_alerts(site, store, state, tables, night)
    else:
        raised, alerts = [], _replayed_alerts(site, store, tables, [night])
    drop_after = night if present else date.max
    _commit(site, store, state, tables, alerts, {night: fingerprint}, run, files, drop_after)
    return Published(latest, live, raised)


@step("publish {label}")
def publish_replay(
    label: str, site: Site, tables: Tables, fingerprints: Mapping[date, str], run: Run
) -> None:
    """Publish past nights."""
    store = Store(site.project.folder)
    alerts = _replayed_alerts(site, store, tables, list(fingerprints))
    _commit(site, store, store.read_json(STATE), tables, alerts, fingerprints, run, {}, date.max)


def _live_alerts(
    site: Site, store: Store, state: dict[str, Any], tables: Tables, night: date
) -> tuple[list[Row], list[Row]]:
    """Tonight's alerts and all alerts. Updates `state`."""
    notices, zones = tables["notices"].to_pylist(), tables["zones"].to_pylist()
    earlier, audience = store.read("alerts").to_pylist(), audience_of(site.project)
    with speaking(site.language):
        announced = state.get("announced", [])
        raised = live_alerts(night, notices, zones, announced, earlier, audience.channels)
    state.update(live_night=str(night), announced=keys_of(notices), audience=remembered(audience))
    return raised, in_order([*earlier, *raised])


def _replayed_alerts(site: Site, store: Store, tables: Tables, nights: list[date]) -> list[Row]:
    def history(name: str) -> list[Row]:
        others = store.read(name).filter(~pc.field("as_of").isin(nights))
        return list(pa.concat_tables([others, tables[name]]).to_pylist())

    with speaking(site.language):
        return with_replayed(store.read("alerts").to_pylist(), history("notices"), history("zones"))


def _commit(
    site: Site,
    store: Store,
    state: dict[str, Any],
    tables: Tables,
    alerts: list[Row],
    fingerprints: Mapping[date, str | None],
    run: Run,
    files: dict[str, bytes],
    drop_after: date,
) -> None:
    known = state.get("fingerprints", {}) | {str(night): f for night, f in fingerprints.items()}
    state["fingerprints"] = {n: f for n, f in sorted(known.items()) if f and n <= str(drop_after)}
    whole = {
        "alerts": pa.Table.from_pylist(alerts, TABLES["alerts"].schema),
        "runs": _runs(site, store, run, list(fingerprints)),
    }
    files = files | {STATE: json_bytes(state)}
    store.commit(tables | whole, files, frozenset(fingerprints), drop_after)


def _runs(site: Site, store: Store, run: Run, nights: list[date]) -> pa.Table:
    runs = store.read("runs")
    mine = pc.field("started") == pa.scalar(run.started, runs.schema.field("started").type)
    so_far = runs.filter(mine).to_pylist()
    row = {
        "as_of": max([*nights, *(row["as_of"] for row in so_far)]),
        "command": run.command,
        "started": run.started,
        "duration_seconds": (datetime.now(UTC) - run.started).total_seconds(),
        "version": version("settlewatch"),
        "settings_hash": site.project.settings_hash,
        "input_hashes": json.dumps(site.surveys.ingested.hashes, ensure_ascii=False),
        "nights": len(nights) + sum(row["nights"] for row in so_far),
        "files": len(site.surveys.ingested.hashes),
        "readings": sum(map(len, site.row_positions.values())),
        "rejects": len(site.surveys.rejects),
    }
    return pa.concat_tables([runs.filter(~mine), pa.Table.from_pylist([row], runs.schema)])
