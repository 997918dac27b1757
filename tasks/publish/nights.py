"""Publish: commit nights, their alerts and the record of the run, all as one step."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from schemas.tables import TABLES, Tables
from settlewatch.language import speaking
from tasks.publish.store import STATE, Store, json_bytes
from tasks.step import log_counts, step
from tasks.tabulate import Inputs, Tabulated


@dataclass(frozen=True)
class Run:
    """One run of a command, which may publish several times."""

    command: str
    started: datetime = field(default_factory=lambda: datetime.now(UTC))


@dataclass(frozen=True)
class Alerts:
    """The alerts to commit with a night, so that neither is stored without the other.

    Attributes:
        rows: The whole `alerts` table.
        live: The night's alerts are for sending. One before the last live night is only a replay.
        raised: Those to send.
        state: What state.json is to remember of them.
    """

    rows: list[dict[str, Any]]
    live: bool = False
    raised: list[dict[str, Any]] = field(default_factory=list)
    state: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Published:
    """What became of a night.

    Attributes:
        latest: No later night is stored, so `readings` and the other whole tables are its own.
        problems: A sentence for each file that another program kept from being replaced.
    """

    results: Tabulated
    alerts: Alerts
    latest: bool
    problems: list[str]


@step("publish", retry=True, large=True)
def publish(
    results: Tabulated, alerts: Alerts, run: Run, fingerprint: str | None = None
) -> Published:
    """Publish one night with all its tables. A backfill gives the night's `fingerprint`."""
    inputs, night, tables, files = results.inputs, results.night, results.tables, results.files
    store = Store(inputs.project.folder)
    # Today's run always counts, or one mistyped --as-of would stay the latest until then.
    present = night >= inputs.today
    latest = present or night >= (store.latest_night() or night)
    if not latest:
        tables, files = {name: t for name, t in tables.items() if TABLES[name].nightly}, {}
    _commit(
        inputs, tables, alerts, {night: fingerprint}, run, files, night if present else date.max
    )
    with speaking(inputs.project.settings.language):
        return Published(results, alerts, latest, store.unreplaced())


@step("publish {label}", retry=True)
def publish_replay(
    label: str,
    inputs: Inputs,
    tables: Tables,
    alerts: Alerts,
    fingerprints: Mapping[date, str],
    run: Run,
) -> None:
    """Publish past nights."""
    _commit(inputs, tables, alerts, fingerprints, run, {}, date.max)


def _commit(
    inputs: Inputs,
    tables: Tables,
    alerts: Alerts,
    fingerprints: Mapping[date, str | None],
    run: Run,
    files: dict[str, bytes],
    drop_after: date,
) -> None:
    store = Store(inputs.project.folder)
    state = store.read_json(STATE) | alerts.state
    known = state.get("fingerprints", {}) | {str(night): f for night, f in fingerprints.items()}
    state["fingerprints"] = {n: f for n, f in sorted(known.items()) if f and n <= str(drop_after)}
    tables = tables | {
        "alerts": pa.Table.from_pylist(alerts.rows, TABLES["alerts"].schema),
        "runs": _runs(inputs, store, run, list(fingerprints)),
    }
    store.commit(tables, files | {STATE: json_bytes(state)}, frozenset(fingerprints), drop_after)
    log_counts(nights=len(fingerprints), tables=len(tables), rows=sum(map(len, tables.values())))


def _runs(inputs: Inputs, store: Store, run: Run, nights: list[date]) -> pa.Table:
    runs = store.read("runs")
    mine = pc.field("started") == pa.scalar(run.started, runs.schema.field("started").type)
    so_far = runs.filter(mine).to_pylist()
    row = {
        "as_of": max([*nights, *(row["as_of"] for row in so_far)]),
        "command": run.command,
        "started": run.started,
        "duration_seconds": (datetime.now(UTC) - run.started).total_seconds(),
        "version": version("settlewatch"),
        "settings_hash": inputs.project.settings_hash,
        "input_hashes": json.dumps(inputs.hashes, ensure_ascii=False),
        "nights": len(nights) + sum(row["nights"] for row in so_far),
        "files": len(inputs.hashes),
        "readings": inputs.readings,
        "rejects": inputs.rejects,
    }
    return pa.concat_tables([runs.filter(~mine), pa.Table.from_pylist([row], runs.schema)])
