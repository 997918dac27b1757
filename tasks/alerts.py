"""Raise alerts: compare a night with what was last announced. Nothing is stored or sent here."""

from collections import Counter
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from config.project import Project
from schemas.tables import Tables
from settlewatch.language import speaking
from tasks.notify.failure import audience_of, remembered
from tasks.notify.raising import (
    Row,
    announceable,
    in_order,
    is_live,
    keys_of,
    live_alerts,
    with_replayed,
)
from tasks.publish.nights import Alerts
from tasks.publish.store import STATE, Store
from tasks.request.register import naming_requests, overtaken, standing_requests
from tasks.step import log_counts, step
from tasks.tabulate import Tabulated


@step("raise alerts", retry=True)
def raise_alerts(results: Tabulated) -> Alerts:
    """A run's alerts. Those of a night before the last live one are only replayed."""
    project, night, tables = results.inputs.project, results.night, results.tables
    store = Store(project.folder)
    state = store.read_json(STATE)
    if not is_live(night, results.inputs.today, state.get("live_night", "")):
        return replay_alerts.fn(project, tables, [night])
    notices, zones = tables["notices"].to_pylist(), tables["zones"].to_pylist()
    earlier, audience = store.read("alerts").to_pylist(), audience_of(project)
    announced = {(zone, key) for zone, key in state.get("announced", [])}
    requests = standing_requests(project.folder, night, earlier)
    announced |= overtaken(requests, zones)
    with speaking(audience.language):
        raised = live_alerts(night, notices, zones, announced, earlier, audience.channels)
        raised = naming_requests(raised, requests)
    log_counts(raised=len(raised), **Counter(alert["kind"] for alert in raised))
    memory = {
        "live_night": str(night),
        "announced": keys_of(announceable(announced, notices, zones)),
        "audience": remembered(audience),
    }
    return Alerts(in_order([*earlier, *raised]), live=True, raised=raised, state=memory)


@step("replay alerts", retry=True)
def replay_alerts(project: Project, tables: Tables, nights: list[date]) -> Alerts:
    """The alerts that every stored night would have raised, once these nights are among them."""
    store = Store(project.folder)

    def history(name: str) -> list[Row]:
        others = store.read(name).filter(~pc.field("as_of").isin(nights))
        return list(pa.concat_tables([others, tables[name]]).to_pylist())

    with speaking(project.settings.language):
        rows = with_replayed(store.read("alerts").to_pylist(), history("notices"), history("zones"))
    log_counts(
        recorded_and_not_sent=sum(not row["live"] and row["as_of"] in nights for row in rows)
    )
    return Alerts(rows)
