import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from config.project import load_project
from data.example import write_example
from schemas.tables import TABLES
from tests.sites import PROJECT, day, plate_rows, publish_night, write_project, zone_rows

HEAVY = "import sys; from settlewatch_app.cli.main import main; status = main(sys.argv[1:]); "
HEAVY += "sys.exit(status or sorted({'prefect', 'great_expectations'} & set(sys.modules)) or 0)"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = write_project(
        tmp_path_factory.mktemp("堆场 site"), toml=PROJECT.replace("Test", "堆场")
    )
    publish_night(folder, day(240))
    return folder


@pytest.fixture
def survey(tmp_path):
    rows = zone_rows(plates=2, last_day=120)
    rows.assign(settlement_mm=-rows["settlement_mm"]).to_csv(tmp_path / "a.csv", index=False)
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    "command",
    [
        "--help",
        "status .",
        "export .",
        "inspect surveys/a.csv",
        "analyse surveys/a.csv --chart a.html",
    ],
)
def test_quick_commands_import_neither_prefect_nor_great_expectations(published, command):
    # A legacy console too, which cannot show the project's name.
    legacy = os.environ | {"PYTHONIOENCODING": "cp437", "PYTHONUTF8": "0"}
    done = subprocess.run(
        [sys.executable, "-c", HEAVY, *command.split()],
        cwd=published,
        env=legacy,
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout


def test_status_gives_the_latest_verdicts_and_says_when_they_are_old(published, cli):
    result = cli("status", published)
    assert "A  ready" in result.out
    assert "days old" in result.err
    (row,) = cli("status", published, "--format", "json").rows()
    assert (row["as_of"], row["zone"], row["status"]) == (str(day(240)), "A", "ready")


def test_status_before_any_run_says_what_to_do(tmp_path, cli):
    result = cli("status", write_project(tmp_path))
    assert (result.status, result.out) == (1, "")
    assert "settlewatch run" in result.err
    assert cli("status", tmp_path / "nowhere").status == 2


@pytest.mark.parametrize(
    "arguments",
    ["frobnicate", "run", "run . --as-of tomorrow", "inspect none.csv", "status . --format xml"],
)
def test_wrong_usage_exits_with_2(cli, arguments):
    result = cli(*arguments.split())
    assert (result.status, result.out) == (2, "")
    assert result.err


def test_init_writes_a_valid_project_and_never_overwrites(tmp_path, cli):
    assert cli("init", tmp_path).status == 0
    assert load_project(tmp_path).settings.zones[0].name == "A"
    path = tmp_path / "project.toml"
    uncommented = [
        line.removeprefix("# ") if "=" in line or line.startswith("# [") else line
        for line in path.read_text().splitlines()
    ]
    path.write_text("\n".join(uncommented))
    assert cli("init", tmp_path).status == 2
    assert load_project(tmp_path).settings.alerts[0].url_env == "SITE_TEAM_URL"


def test_the_demo_overwrites_nothing_of_a_users(tmp_path, cli):
    assert cli("demo", write_project(tmp_path / "mine")).status == 2
    assert write_example(tmp_path / "demo", day(0))
    assert write_example(tmp_path / "demo", day(9))
    (tmp_path / "demo/project.toml").write_text(PROJECT)
    assert not write_example(tmp_path / "demo", day(20))
    assert (tmp_path / "demo/project.toml").read_text() == PROJECT


def test_inspect_shows_settlement_positive_downward(survey, cli):
    rows = pd.DataFrame(cli("inspect", survey, "--format", "json").rows())
    expected = zone_rows(plates=2, last_day=120).astype({"date": str})
    pd.testing.assert_frame_equal(rows[list(expected)], expected, check_dtype=False)


def test_inspect_takes_source_settings_as_flags(tmp_path, cli):
    (tmp_path / "P7.csv").write_text("Time,Settle\n0,0\n2,1.5\n")
    refused = cli("inspect", tmp_path / "P7.csv", "--start-date", day(0))
    assert refused.status == 1
    assert "unit" in refused.err
    result = cli(
        "inspect", tmp_path / "P7.csv", "--unit", "cm", "--start-date", day(0), "--format", "csv"
    )
    assert result.out.splitlines()[2].startswith("P7,2024-01-03,15.0")


def test_a_plate_named_like_a_formula_stays_text_in_csv(tmp_path, cli):
    plate_rows("=1+1").to_csv(tmp_path / "a.csv", index=False)
    assert (
        cli("inspect", tmp_path / "a.csv", "--format", "csv")
        .out.splitlines()[1]
        .startswith("'=1+1,")
    )


def test_analyse_predicts_with_every_method_and_at_a_date(survey, cli):
    result = cli("analyse", survey, "--full-load", day(20), "--at", day(200), "--format", "json")
    rows = pd.DataFrame(result.rows()).query("plate == 'A-1'").set_index("method")
    assert set(TABLES["predictions"].schema.names) <= {"method", *rows}
    assert list(rows.index) == ["hyperbolic", "three_point", "asaoka", "forecast"]
    assert rows["window_start"].min() == str(day(20))
    true_mm = 1000 - 700 * np.exp(-4)
    assert rows.loc["asaoka", "settlement_at_mm"] == pytest.approx(true_mm, abs=2)
    assert rows.loc["forecast", "at_low_mm"] < true_mm < rows.loc["forecast", "at_high_mm"]
    assert json.loads(rows.loc["asaoka", "parameters"])["step_days"] in (5, 10)


def test_analyse_says_when_it_assumes_a_constant_load(survey, cli):
    assert "--full-load" in cli("analyse", survey).err


def test_analyse_gives_the_same_predictions_as_the_nightly_run(published, cli):
    rows = cli(
        "analyse", published / "surveys/a.csv", "--full-load", day(0), "--format", "json"
    ).rows()
    stored = pd.read_parquet(published / "results/predictions")
    finals_mm = list(pd.DataFrame(rows)["final_mm"])
    assert finals_mm == pytest.approx(list(stored["final_mm"]), nan_ok=True)


def test_backtest_scores_each_method_on_later_readings(published, cli):
    rows = {row["method"]: row for row in cli("backtest", published, "--format", "json").rows()}
    assert rows["asaoka"]["predictions"] == 9
    # The record is an exponential, which a hyperbola overshoots.
    assert rows["asaoka"]["mean_error_mm"] < 3 < rows["hyperbolic"]["bias_mm"]
    assert rows["forecast"]["covered_pct"] >= 80
    each = cli("backtest", published, "--each", "--format", "json").rows()
    assert {row["fitted_to"] for row in each} == {str(day(n)) for n in (96, 144, 192)}


def test_an_extra_surcharge_brings_the_ready_date_forward(tmp_path, cli):
    stage = "[[zones.stages]]\nstart = 2024-01-01\nload_kpa = 80\n"
    write_project(tmp_path, {"a.csv": zone_rows(last_day=120, beta=0.01)}, PROJECT + stage)
    arguments = "surcharge", tmp_path, "--zone", "a", "--as-of", day(120), "--format", "json"
    small, large = (cli(*arguments, "--extra-kpa", kpa).rows()[-1] for kpa in (10, 40))
    assert small["plate"] is None
    assert 0 < small["days_saved"] < large["days_saved"]
    assert cli(*arguments, "--extra-kpa", 10, "--from", day(50)).status == 2
