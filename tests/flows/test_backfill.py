import numpy as np
import pandas as pd
import pytest

import flows.backfill
from flows.backfill import backfill
from flows.nightly import nightly
from schemas.tables import TABLES
from tests.servers import webhook
from tests.sites import PROJECT, day, plate_rows, table, write_project, zone_rows

pytestmark = pytest.mark.usefixtures("prefect_url")
NIGHTLY = [name for name, spec in TABLES.items() if spec.nightly]


def eventful_rows():
    """Negative downward, with a spike, a rod extension, a late plate and a second spelling."""
    rows = pd.concat([zone_rows(noise_mm=2), plate_rows("A-4").iloc[20:]], ignore_index=True)
    rows.loc[15, "settlement_mm"] += 200
    rows.loc[(rows["plate"] == "A-2") & (rows["date"] >= day(40)), "settlement_mm"] -= 1000
    rows.loc[(rows["plate"] == "A-3") & (rows["date"] < day(70)), "plate"] = "a-3"
    return rows.assign(settlement_mm=-rows["settlement_mm"], fill_m=4.0).sort_values("date")


def test_a_backfilled_night_is_what_run_gives_with_no_later_readings(tmp_path):
    rows = eventful_rows()
    past = write_project(tmp_path / "past", {"a.csv": rows})
    backfill(past, end=day(170))
    for night in map(day, (0, 40, 45, 60, 65, 130, 170)):
        alone = write_project(tmp_path / str(night), {"a.csv": rows[rows["date"] <= night]})
        nightly(alone, night)
        for name in NIGHTLY:
            replayed = table(past, name).query("as_of == @night").reset_index(drop=True)
            pd.testing.assert_frame_equal(replayed, table(alone, name), check_exact=True)
    pd.testing.assert_frame_equal(table(past, "readings"), table(alone, "readings"))


def test_alerts_are_recorded_not_sent_and_the_first_live_one_still_goes(tmp_path, monkeypatch):
    write_project(tmp_path, toml=PROJECT + '[[alerts]]\nurl_env = "HOOK"')
    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        first_ready = backfill(tmp_path, every_days=4).first_ready["A"]
        (alert,) = table(tmp_path, "alerts").itertuples()
        assert (alert.kind, alert.as_of, alert.live, hook.requests) == (
            "unload_ready",
            first_ready,
            False,
            0,
        )
        assert day(97) <= first_ready <= day(130)
        nightly(tmp_path, day(240))
        backfill(tmp_path, every_days=4)
        nightly(tmp_path, day(241))
        assert [message["title"] for message in hook.taken] == ["Test yard: zone A may be unloaded"]


def test_only_outdated_nights_are_worked_out_again(tmp_path):
    rows = zone_rows(plates=2, last_day=100)
    write_project(tmp_path, {"a.csv": rows})
    assert [backfill(tmp_path).computed for _ in range(2)] == [101, 0]
    rows["settlement_mm"] += np.where(rows["date"] == day(80), 1, 0)
    write_project(tmp_path, {"a.csv": rows}, PROJECT + "# only a comment")
    assert backfill(tmp_path).computed == 21
    write_project(tmp_path, {}, PROJECT.replace("= 90", "= 80"))
    assert backfill(tmp_path).computed == 101
    assert table(tmp_path, "checks")["limit"].max() == 80
    assert backfill(tmp_path, day(90), force=True).computed == 11


def test_an_interrupted_backfill_resumes_to_the_same_result(tmp_path, monkeypatch):
    whole, cut = (write_project(tmp_path / name, {"a.csv": eventful_rows()}) for name in "ab")
    backfill(whole, every_days=5)
    publish = flows.backfill.publish_replay

    def fail_in_april(label, *arguments):
        if label == "2024-04":
            raise RuntimeError("power cut")
        publish(label, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(flows.backfill, "publish_replay", fail_in_april)
        with pytest.raises(RuntimeError, match="power cut"):
            backfill(cut, every_days=5)
    assert backfill(cut, every_days=5).computed == 49 - 19 - 1
    for name in set(TABLES) - {"runs"}:
        pd.testing.assert_frame_equal(table(cut, name), table(whole, name))


def test_the_command_ends_with_each_zones_first_ready_date(tmp_path, cli):
    done = write_project(tmp_path / "done")
    young = write_project(tmp_path / "young", {"a.csv": zone_rows(last_day=60)})
    result = cli("backfill", done, young, "--from", day(10), "--every", 70, "--format", "json")
    assert result.status == 0
    assert [row["first_ready_date"] for row in result.rows()] == [str(day(150)), None]
    assert list(table(done, "zones")["as_of"]) == [day(n) for n in (10, 80, 150, 220, 240)]
    assert cli("backfill", done, "--from", day(9), "--to", day(1)).status == 2
