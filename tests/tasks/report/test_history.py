from dataclasses import replace

import pyarrow as pa

from schemas.tables import TABLES
from tasks.publish.store import Store
from tasks.report.history import read_history
from tasks.report.zone_view import changes
from tests.sites import day

ZONE = {
    "status": "preloading",
    "expected_ready_date": day(300),
    "consolidation_pct": 80.0,
    "data_date": day(200),
}


def test_a_past_night_is_compared_with_the_one_before_and_never_sees_a_later_one(results):
    history = read_history(replace(results, night=day(224), tables={}))
    assert history.previous_night == day(160)
    for table in (history.zones, history.predictions):
        assert set(table["as_of"].to_pylist()) == {day(160)}


def test_only_a_sample_of_years_of_nights_is_read(results, tmp_path, monkeypatch):
    nights = [day(number) for number in range(240 - 1100, 240)]
    rows = [{"as_of": night, "zone": "A", "status": "preloading"} for night in nights]
    store, read = Store(tmp_path), []
    with store.locked():
        store.commit(
            {"zones": pa.Table.from_pylist(rows, TABLES["zones"].schema)}, {}, frozenset(nights)
        )
    read_night = store.read_night
    monkeypatch.setattr(store, "read_night", lambda *a: read.append(a[:2]) or read_night(*a))
    history = read_history(replace(results, store=store))
    assert len(read) <= 26
    assert ("predictions", day(239)) in read
    assert len(history.zones) <= 120 + len(results.table("zones"))


def test_changes_are_told_in_words():
    assert changes(ZONE, ZONE) == ["No change."]
    assert changes(ZONE, None) == ["New zone."]
    assert changes(ZONE | {"expected_ready_date": day(295), "consolidation_pct": 81.29}, ZONE) == [
        "Expected date 5 d earlier.",
        "Lowest U 80% → 81.2%.",
    ]
    assert changes(ZONE, ZONE | {"status": "ready"}) == ["No longer ready. Do not unload."]
    assert changes(ZONE | {"status": "unloaded"}, ZONE | {"status": "ready"}) == ["Was: ready."]
