import json
import time
from datetime import date, timedelta
from itertools import chain, pairwise

import pandas as pd
import pyarrow.parquet as pq
import pytest
from prefect.client.orchestration import get_client

from data.example import write_example
from flows.nightly import nightly
from schemas.tables import TABLES
from tests.servers import webhook
from tests.sites import PROJECT, day, plate_rows, table, write_project, zone_rows

pytestmark = pytest.mark.usefixtures("prefect_url")


def statuses(night):
    return {zone["zone"]: zone["status"] for zone in night.zones}


def test_the_demo_has_one_zone_ready_one_preloading_and_one_loading(tmp_path, cli):
    result = cli("demo", tmp_path / "堆场 demo")
    assert result.status == 0
    folder = tmp_path / "堆场 demo"
    zones = table(folder, "zones").set_index("zone")
    assert zones["status"].to_dict() == {"A5": "ready", "B2": "preloading", "C1": "loading"}
    assert zones.loc["A5", "reason"] in result.out
    assert str(folder / "results" / "report.html") in result.out
    readings = table(folder, "readings")
    assert list(readings.loc[readings["flag"].notna(), "plate"]) == ["A5-5"]
    assert list(table(folder, "rejects")["plate"]) == ["BM-7"]
    assert list(table(folder, "findings").query("kind == 'rod_extension'")["plate"]) == ["B2-3"]
    for name in TABLES:
        assert list(table(folder, name).columns) == TABLES[name].schema.names
    for file in folder.glob("results/**/*.parquet"):
        assert pq.read_schema(file).metadata[b"settlewatch.format"] == b"1"


def test_the_example_gives_the_same_figures_on_any_date(tmp_path):
    figures = []
    for today in (date(2024, 2, 29), date(2025, 1, 3)):
        write_example(tmp_path / str(today), today)
        zones = nightly(tmp_path / str(today), today).zones
        figures.append([(z["status"], z["consolidation_pct"]) for z in zones])
    for first, second in zip(*figures, strict=True):
        assert first == pytest.approx(second)


def test_a_night_is_a_graph_of_named_tasks_that_log_their_counts(tmp_path):
    write_project(tmp_path / "north-yard")
    nightly(tmp_path / "north-yard", day(240))
    methods = ("hyperbolic", "three_point", "asaoka")
    fits = ["forecast A", *(f"{method} A-{n}" for method in methods for n in (1, 2, 3))]
    wanted = {
        *pairwise(["ingest", "validate", "sort into zones", "split into batches", "clean A"]),
        *(edge for fit in fits for edge in pairwise(["clean A", fit, "assess A"])),
        *pairwise(["assess A", "tabulate", "raise alerts", "publish", "notify"]),
        ("publish", "report"),
    }
    steps = {name for edge in wanted for name in edge}
    with get_client(sync_client=True) as client:
        (run,) = [r for r in client.read_flow_runs() if r.name == f"nightly north-yard {day(240)}"]
        ours = {"any_": [str(run.id)]}
        for _ in range(120):  # the server records task runs and logs in the background
            query = {"flow_runs": {"id": ours}}
            tasks = client.request("POST", "/task_runs/filter", json=query).json()
            names = {task["id"]: task["name"] for task in tasks}
            logs = client.request("POST", "/logs/filter", json={"logs": {"flow_run_id": ours}})
            counts = {
                names.get(log["task_run_id"]): log["message"]
                for log in logs.json()
                if ": " in log["message"]
            }
            if steps <= set(counts):
                break
            time.sleep(0.5)
        (artifact,) = [a for a in client.read_artifacts() if a.flow_run_id == run.id]
    assert steps <= set(counts)
    assert counts["clean A"].startswith("clean A - plates: 3, readings: 183")
    inputs = ((task, source) for task in tasks for source in chain(*task["task_inputs"].values()))
    edges = {(names[source["id"]], task["name"]) for task, source in inputs}
    assert wanted <= edges
    assert ("clean A", "tabulate") not in edges  # they only share the date
    assert json.loads(artifact.data)[0]["status"] == "ready"


def test_a_good_night_is_logged_calls_the_heartbeat_and_is_summed_up_in_chinese(
    tmp_path, cli, monkeypatch
):
    write_project(tmp_path, toml='language = "zh"\nheartbeat_url_env = "BEAT"' + PROJECT)
    with webhook() as monitor:
        monkeypatch.setenv("BEAT", monitor.url.replace("json://", "http://"))
        result = cli("run", tmp_path, "--as-of", day(240))
        assert (result.status, monitor.requests) == (0, 1)
        monkeypatch.setattr("tasks.report.step.render_page", lambda _: 1 / 0)
        assert (cli("run", tmp_path, "--as-of", day(241)).status, monitor.requests) == (3, 1)
    assert "A  可卸载" in result.out
    assert "新提醒：1" in result.out
    assert f"night of {day(240)}: A ready" in (tmp_path / "settlewatch.log").read_text("utf-8")


def test_running_a_night_again_gives_the_same_tables_and_no_second_alert(tmp_path):
    write_project(tmp_path)
    assert [alert["kind"] for alert in nightly(tmp_path, day(240)).alerts] == ["unload_ready"]
    before = {name: table(tmp_path, name) for name in TABLES if name != "runs"}
    assert nightly(tmp_path, day(240)).alerts == []
    for name, rows in before.items():
        pd.testing.assert_frame_equal(table(tmp_path, name), rows)
    assert nightly(tmp_path, day(241)).alerts == []
    assert len(table(tmp_path, "runs")) == 3


def test_files_sent_twice_count_once_and_edits_and_removals_take_effect(tmp_path):
    rows, own_file = zone_rows(), plate_rows("A-9").drop(columns="plate")
    surveys = {"a.csv": rows, "again/a.csv": rows, "early.csv": rows.head(20)}
    write_project(
        tmp_path, surveys | {"A-9.csv": own_file, "A-9 (1).csv": own_file, "A-8.csv": own_file}
    )
    nightly(tmp_path, day(240))
    assert table(tmp_path, "readings").groupby("plate").size().to_dict() == {
        f"A-{n}": 61 for n in (1, 2, 3, 8, 9)
    }
    assert table(tmp_path, "rejects").empty
    (tmp_path / "surveys/A-9 (1).csv").unlink()
    (tmp_path / "surveys/A-8.csv").unlink()
    write_project(tmp_path, {"A-9.csv": plate_rows("A-9", beta=0.005)})
    night = nightly(tmp_path, day(240))
    assert "A-8" not in set(table(tmp_path, "predictions")["plate"])
    assert [alert["kind"] for alert in night.alerts] == ["unload_withdrawn"]


def test_failing_rows_are_rejected_with_file_row_and_reason_and_the_rest_go_on(tmp_path):
    bad = [
        "A-1,2024-03-02,abc",
        "A-1,2024-03-03,99999",
        "Z-1,2024-03-02,10",
        f"A-1,{date.today() + timedelta(3)},1000",
        "A-1,1924-03-02,10",
        f"A-2,{day(100)},700",
    ]
    write_project(
        tmp_path, {"a.csv": zone_rows(), "b.csv": "\n".join(["plate,date,settlement_mm", *bad])}
    )
    night = nightly(tmp_path, day(240))
    rejects = table(tmp_path, "rejects")
    assert set(rejects["file"]) == {"surveys/b.csv"}
    checks = ["unreadable", "range", "unknown_plate", "future", "too_old", "duplicate"]
    assert dict(zip(rejects["row"], rejects["check"], strict=True)) == dict(enumerate(checks, 2))
    assert (statuses(night), night.problems) == ({"A": "ready"}, [])
    saved = json.loads((tmp_path / "results/expectations/readings.json").read_bytes())
    failed = {
        r["expectation_config"]["meta"]["check"] for r in saved["results"] if not r["success"]
    }
    assert failed == set(checks[1:])


def test_every_reading_leads_back_to_its_file_and_row(tmp_path):
    rows = zone_rows().sample(frac=1, random_state=0)
    write_project(tmp_path, {"deep/er/a.csv": rows.assign(settlement_mm=-rows["settlement_mm"])})
    nightly(tmp_path, day(200))
    lines = (tmp_path / "surveys/deep/er/a.csv").read_text().splitlines()
    readings = table(tmp_path, "readings")
    assert len(readings) == 3 * 51
    for r in readings.itertuples():
        assert lines[r.row - 1] == f"{r.plate},{r.date.date()},{-r.settlement_mm}"
        assert float(r.value_read) == -r.settlement_mm


def test_one_bad_file_does_not_stop_the_others_and_exits_with_3(tmp_path, cli):
    write_project(
        tmp_path, {"a.csv": zone_rows(), "broken.xlsx": b"PK\x03\x04half", "~$a.xlsx": b"lock"}
    )
    result = cli("run", tmp_path, "--as-of", day(240))
    assert result.status == 3
    assert "surveys/broken.xlsx" in result.err
    assert list(table(tmp_path, "zones")["status"]) == ["ready"]
    assert list(table(tmp_path, "rejects")["file"]) == ["surveys/broken.xlsx"]


def test_a_workbook_caught_half_copied_does_not_lose_its_slow_plate(tmp_path):
    write_project(tmp_path)
    workbook = tmp_path / "surveys/east.xlsx"
    plate_rows("A-9", beta=0.005).to_excel(workbook, index=False)
    assert statuses(nightly(tmp_path, day(240))) == {"A": "preloading"}
    workbook.write_bytes(workbook.read_bytes()[:2000])
    for night in (nightly(tmp_path, day(241)), nightly(tmp_path, day(242))):
        assert statuses(night) == {"A": "preloading"}
        assert "earlier readings still stand" in night.problems[0]


@pytest.mark.parametrize(
    ("surveys", "toml"),
    [
        ({}, PROJECT.replace('"A-*"', '"A-*", "A-9"')),
        ({"A-9.csv": "date,settlement\n2024-01-01,0\n2024-01-09,3"}, PROJECT),
        ({"b.csv": plate_rows("A-9", final_mm=1e6)}, PROJECT),
    ],
    ids=["named but absent", "its file is rejected", "its rows are rejected"],
)
def test_a_plate_that_should_be_there_blocks_its_zone(tmp_path, surveys, toml):
    write_project(tmp_path, {"a.csv": zone_rows()} | surveys, toml)
    (zone,) = nightly(tmp_path, day(240)).zones
    assert (zone["status"], zone["governing_plate"]) == ("blocked", "A-9")


def test_a_plate_whose_sheet_cannot_be_read_blocks_its_zone(tmp_path):
    write_project(tmp_path, {})
    with pd.ExcelWriter(tmp_path / "surveys/plates.xlsx") as book:
        for name, heading in {"A-1": "Settlement (mm)", "A-2": "Settlement"}.items():
            rows = plate_rows(name).drop(columns="plate").set_axis(["Date", heading], axis=1)
            rows.to_excel(book, sheet_name=name, index=False)
    (zone,) = nightly(tmp_path, day(240)).zones
    assert (zone["status"], zone["governing_plate"]) == ("blocked", "A-2")


def test_a_project_with_no_surveys_is_blocked_and_says_what_to_do(tmp_path, cli):
    assert cli("init", tmp_path / "new").status == 0
    result = cli("run", tmp_path / "new")
    assert result.status == 0
    assert "Put the survey files in surveys/" in result.out


def test_method_settings_reach_their_plate_and_are_recorded(tmp_path):
    toml = (
        PROJECT
        + f'[[plates]]\nname = "A-2"\nmethods.asaoka = {{ step_days = 20, start = {day(100)} }}'
    )
    nightly(write_project(tmp_path, toml=toml), day(240))
    asaoka = table(tmp_path, "predictions").query("method == 'asaoka'").set_index("plate")
    assert json.loads(asaoka.loc["A-2", "parameters"])["step_days"] == 20
    assert list(asaoka["window_start"]) == [day(0), day(100), day(0)]


def test_an_earlier_night_leaves_the_latest_readings_report_and_alerts_alone(tmp_path):
    write_project(tmp_path)
    report = nightly(tmp_path, day(240)).report.read_bytes()
    earlier = nightly(tmp_path, day(60))
    assert (earlier.live, earlier.alerts, earlier.report.name) == (
        False,
        [],
        f"report-{day(60)}.html",
    )
    assert (tmp_path / "results/report.html").read_bytes() == report
    assert table(tmp_path, "readings")["date"].max().date() == day(240)
    assert list(table(tmp_path, "zones")["status"]) == ["preloading", "ready"]


def test_a_mistyped_future_night_does_not_silence_the_real_ones(tmp_path):
    write_example(tmp_path)
    nightly(tmp_path, date.today() + timedelta(400))
    assert "unload_ready" in [alert["kind"] for alert in nightly(tmp_path).alerts]
    assert set(table(tmp_path, "zones")["as_of"]) == {date.today()}


def test_one_projects_failure_does_not_stop_the_others(tmp_path, cli):
    wrong, good = write_project(tmp_path / "wrong", toml="name ="), write_project(tmp_path / "good")
    assert cli("run", wrong, good, "--as-of", day(240)).status == 2
    assert list(table(good, "zones")["status"]) == ["ready"]
