import json
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest

from config.project import load_project
from settlewatch.criteria import Criteria
from tasks.report.page import render_page
from tasks.report.results import stored_results
from tests.sites import PROJECT, day, plate_rows, publish_night, table, write_project, zone_rows


def saved(app, address, **signature):
    return app.submit("/answer", **dict(parse_qsl(urlsplit(address).query)), **signature)


def test_the_criteria_form_has_every_criterion_and_none_filled_in(open_app, tmp_path):
    app = open_app(tmp_path)
    app.upload("a.csv", zone_rows().to_csv(index=False))
    app.submit("/zones/propose")
    page = app.get("/criteria").text
    for key in Criteria.model_fields.keys() - {"clauses", "horizons_days"}:  # these are lists
        assert (
            f'name="criteria.{key}" value=""' in page or f'<select name="criteria.{key}">' in page
        )
    assert " selected" not in page.partition("</head>")[2].partition("<footer>")[0]
    assert (
        "Time and rate alone"
        in app.submit("/criteria", **{"criteria.min_preload_days": 9})["error"]
    )
    assert "above 1" in app.submit("/criteria", **{"criteria.min_consolidation_pct": 0.9})["error"]
    assert "Set the zones and the criteria" in app.submit("/run", night=day(9))["error"]
    form = {"criteria.max_residual_mm": "100", "criteria.rate_periods": "2", "creep.soil": "peat"}
    assert "needs “Settlement rate, at most”" in app.submit("/criteria", **form)["error"]
    app.submit("/criteria", **form, **{"criteria.max_rate_mm_per_day": "0.5"})
    settings = load_project(tmp_path).settings
    assert settings.criteria == Criteria(
        max_residual_mm=100, rate_periods=2, max_rate_mm_per_day=0.5
    )
    assert settings.zones[0].creep.soil == "peat"


def test_an_answer_about_a_file_settles_it_and_can_be_undone(open_app, tmp_path):
    app = open_app(tmp_path)
    app.upload(
        "a.csv", zone_rows().rename(columns={"settlement_mm": "settlement"}).to_csv(index=False)
    )
    assert "Which unit?" in app.read("/files")
    app.submit("/files/answer", key="unit", file="a.csv", value=json.dumps("cm"))
    assert "A-1, A-2, A-3" in app.read("/files")
    app.submit("/files/undo", index=0)
    assert "Waiting for your answer" in app.read("/files")


def test_plates_are_regrouped_and_an_emptied_zone_goes(open_app, tmp_path):
    def zones():
        return {zone["name"]: zone["plates"] for zone in app.desk.file("en").given["zones"]}

    app = open_app(tmp_path)
    app.upload("a.csv", pd.concat([zone_rows("A"), zone_rows("B", 2)]).to_csv(index=False))
    app.submit("/zones/propose")
    app.submit("/zones/move", name="A-3", target="Toe")
    assert zones() == {"A": ["A-1", "A-2"], "B": ["B-*"], "Toe": ["A-3"]}
    app.submit("/zones/move", name=["B-1", "B-2"], target="a")
    assert zones() == {"A": ["A-1", "A-2", "B-*"], "Toe": ["A-3"]}
    app.submit("/zones/move", name="A-3", out=1)
    assert zones() == {"A": ["A-1", "A-2", "B-*"]}
    assert "In no zone Their readings are not used. A-3" in app.read("/zones")


@pytest.mark.slow
def test_a_stale_plate_is_joined_to_its_new_name_and_the_report_says_so_in_words(
    open_app, tmp_path
):
    rows = zone_rows()
    rows.loc[(rows["plate"] == "A-3") & (rows["date"] > day(160)), "plate"] = "A-3N"
    write_project(tmp_path, {"a.csv": rows})
    report = render_page(stored_results(publish_night(tmp_path, day(240)))).decode()
    assert "Plate A-3 has had no usable reading" in report
    assert "[[" not in report.partition("<body")[2].partition("<footer>")[0]
    app = open_app(tmp_path)
    address = app.follow("/review", "Same plate as A-3N")
    before, _, after = app.read(address).partition("With this answer")
    assert ("Blocked" in before, after.split()[:2]) == (True, ["✓", "Ready"])
    assert "say why" in saved(app, address, by="Me")["error"]
    saved(app, address, by="Me", note="Renamed by the new crew")
    assert "Nothing waits for you" in app.read("/review")
    project = publish_night(tmp_path, day(240))
    report = render_page(stored_results(project)).decode()
    for words in (
        "A-3 is the same plate as A-3N.",
        "Renamed by the new crew",
        str(project.today()),
    ):
        assert words in report
    saved(app, app.follow("/review", "Undo"))
    assert (tmp_path / "project.toml").read_text(encoding="utf-8") == PROJECT


@pytest.mark.slow
def test_what_holds_a_zone_comes_first_and_its_preview_is_what_a_run_then_says(open_app, tmp_path):
    rows = pd.concat([zone_rows("A"), zone_rows("B"), plate_rows("B-4", 160), plate_rows("X", 0)])
    second = PROJECT[PROJECT.index("[[zones]]") :].replace("A", "B")
    publish_night(write_project(tmp_path, {"a.csv": rows}, PROJECT + second), day(240))
    app = open_app(tmp_path)
    said = app.read("/review")
    assert said.index("Plate B-4") < said.index("Worth a look") < said.index("in no zone: X")
    retire = app.follow("/review", "Retire the plate")
    foretold = app.read(retire)
    saved(app, retire, by="Me", note="Buried")
    publish_night(tmp_path, day(240))
    zone = table(tmp_path, "zones").set_index("zone").loc["B"]
    assert f"With this answer ✓ Ready {zone['reason']}" in foretold


def test_a_project_file_that_is_wrong_is_explained_and_left_alone(open_app, tmp_path):
    write_project(tmp_path, toml=PROJECT.replace("min_consolidation", "min_consolidaton"))
    response = open_app(tmp_path).get("/")
    assert response.status_code == 400
    assert "Did you mean min_consolidation_pct?" in response.text


def test_a_new_project_speaks_the_browsers_language(open_app, tmp_path):
    app = open_app(tmp_path)
    app.headers["Accept-Language"] = "zh-CN,zh;q=0.9"
    assert "将文件拖到这里" in app.read("/")
    app.submit("/language", language="en")
    assert "Drop the files here" in app.read("/")
