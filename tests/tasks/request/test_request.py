import hashlib
import json
import shutil
from pathlib import Path

import docx
import pandas as pd
import pytest

from tests.sites import PROJECT, day, plate_rows, publish_night, table, write_project, zone_rows

pytestmark = pytest.mark.slow
NOTE = "</w:t> & $x^$ staff not plumb"
DECIDED = f"""
[[corrections]]
plate = "A-1"
date = {day(120)}
action = "exclude"
by = "工程师"
decided = {day(121)}
note = "{NOTE}\\u0007"

[[alerts]]
url_env = "SITE_TEAM_URL"
"""


def request(cli, folder, *more):
    return cli("request", folder, "--zone", "a", "--engineer", "The engineer", *more)


def paragraphs(folder):
    body = docx.Document(Path(folder) / "request.docx").element.body
    return [paragraph.text for paragraph in body.xpath("//w:p")]


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_request_holds_the_whole_case_and_outlives_its_withdrawal(cli, tmp_path):
    rows = zone_rows(plates=2).replace("A-2", "A-$\\2$<b>")
    site = write_project(tmp_path / "site", {"a.csv": rows}, PROJECT + DECIDED)
    publish_night(site, day(240))
    folder = Path(request(cli, site).out.strip())
    assert folder.parent == site / "requests"
    said = paragraphs(folder)
    assert said[1].startswith("This zone is ready to unload.")
    digest = hashlib.sha256((site / "surveys/a.csv").read_bytes()).hexdigest()
    expected = {"Criteria", "Gates", "Plates by method", "Residual (mm)", "Signature", digest}
    expected |= {f"Plate A-1: what was read on {day(120)} is left out.", "工程师", NOTE}
    assert expected | {"A-$\\2$<b>"} <= set(said)
    assert len(docx.Document(folder / "request.docx").inline_shapes) == 3

    again = shutil.copytree(folder / "inputs", tmp_path / "again")
    copy = publish_night(again, day(240))
    pd.testing.assert_frame_equal(table(again, "predictions"), table(site, "predictions"))
    assert copy.settings.alerts == ()
    assert copy.settings_hash == json.loads((folder / "request.json").read_bytes())["settings_hash"]

    frozen = contents(folder)
    publish_night(site, day(300))
    (message,) = table(site, "alerts").query("kind == 'unload_withdrawn'")["message"]
    assert f"requests/{folder.name}, made by The engineer, no longer holds" in message
    assert contents(folder) == frozen


def test_a_zone_that_is_not_ready_needs_a_reason_which_opens_the_document(cli, tmp_path):
    write_project(tmp_path, {"a.csv": zone_rows(plates=1, last_day=80)})
    publish_night(tmp_path, day(80))
    refused = request(cli, tmp_path, "--reason", "  ")
    assert (refused.status, refused.out) == (1, "")
    assert "Zone A is not ready" in refused.err
    assert not (tmp_path / "requests").exists()
    said = paragraphs(request(cli, tmp_path, "--reason", "The haul road must move.").out.strip())
    assert said[1].startswith("This zone is NOT ready")
    assert said[2] == "The engineer's reason\nThe haul road must move."


def test_a_survey_that_came_in_after_the_last_run_counts_against_the_zone(cli, tmp_path):
    publish_night(write_project(tmp_path), day(240))
    slip = plate_rows("A-1", 244)[-1:].assign(settlement_mm=1200)
    slip.to_csv(tmp_path / "surveys/new.csv", index=False)
    refused = request(cli, tmp_path)
    assert refused.status == 1
    assert f"not ready: on {day(244)}" in refused.err


def test_a_request_is_withdrawn_once_even_if_no_run_had_found_the_zone_ready(cli, tmp_path):
    write_project(tmp_path, {"a.csv": zone_rows(plates=1)}, PROJECT.replace("90", "99.99"))
    publish_night(tmp_path, day(240))
    (tmp_path / "project.toml").write_text(PROJECT)
    name = Path(request(cli, tmp_path).out.strip()).name
    for night in (300, 301):
        publish_night(tmp_path, day(night))
    (message,) = table(tmp_path, "alerts").query("kind == 'unload_withdrawn'")["message"]
    assert name in message
