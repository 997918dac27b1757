from types import SimpleNamespace

import pyarrow as pa
import pytest

from config.project import load_project
from tasks.alerts import raise_alerts
from tasks.notify.raising import with_replayed
from tasks.publish.store import STATE, Store
from tests.sites import day, write_project

READY = {"key": "ready", "kind": "unload_ready", "message": "", "once": False}


def night_rows(number, state):
    where = {"as_of": day(number), "zone": "A"}
    status = "preloading" if state == "short" else "ready"
    zones = [where | {"status": status, "held": state == "held", "reason": ""}]
    return [where | READY] * (status == "ready"), zones


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ("held held met", [(2, "unload_ready")]),
        ("held short", []),
        ("met held met", [(0, "unload_ready")]),
        ("met held short held", [(0, "unload_ready"), (2, "unload_withdrawn")]),
    ],
)
def test_a_held_ready_keeps_an_announcement_but_makes_none(tmp_path, states, expected):
    project, store = load_project(write_project(tmp_path, {})), Store(tmp_path)
    store.folder.mkdir()
    nights, live = [night_rows(*pair) for pair in enumerate(states.split())], []
    for number, (notices, zones) in enumerate(nights):
        tables = {"notices": pa.Table.from_pylist(notices), "zones": pa.Table.from_pylist(zones)}
        inputs = SimpleNamespace(project=project, today=day(number))
        alerts = raise_alerts(SimpleNamespace(inputs=inputs, night=day(number), tables=tables))
        store.write_json(STATE, alerts.state)
        live += alerts.raised
    replayed = with_replayed([], *([row for night in nights for row in night[n]] for n in (0, 1)))
    for alerts in (live, replayed):
        assert [(a["as_of"], a["kind"]) for a in alerts] == [(day(n), k) for n, k in expected]
