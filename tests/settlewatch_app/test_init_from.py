import re
import tomllib

import pandas as pd
import pytest

from config.project import load_project
from settlewatch.errors import InputError
from tests.sites import day, plate_rows, zone_rows


def init_from(cli, tmp_path, surveys):
    (tmp_path / "in").mkdir()
    for name, rows in surveys.items():
        rows.to_csv(tmp_path / "in" / name, index=False)
    result = cli("init", tmp_path / "site", "--from", tmp_path / "in")
    assert result.status == 0, result.err
    return result, (tmp_path / "site/project.toml").read_text(encoding="utf-8")


def filled_by(name, full_day):
    rows = plate_rows(name)
    return rows.assign(fill_m=[4.0 if d >= day(full_day) else 1.0 for d in rows["date"]])


def test_zones_follow_the_names_and_no_criterion_is_made_up(cli, tmp_path):
    gauge = pd.DataFrame({"plate": "B7 pump", "date": [day(0), day(4)], "vacuum_kpa": 85})
    rows = pd.concat([zone_rows("A5"), zone_rows("B7"), plate_rows("A54")])  # lacks its hyphen
    tips = pd.DataFrame({"piezometer": "PZ-A5", "date": gauge["date"], "pore_pressure_kpa": 90})
    _, text = init_from(cli, tmp_path, {"plates.csv": rows, "pumps.csv": gauge, "pz.csv": tips})
    assert tomllib.loads(text)["zones"] == [
        {"name": "A5", "plates": ["A5-*", "A54"], "piezometers": ["PZ-A5"]},
        {"name": "B7", "plates": ["B7-*"], "gauges": ["B7 pump"]},
    ]
    copied, given = tmp_path / "site/surveys/plates.csv", tmp_path / "in/plates.csv"
    assert copied.read_bytes() == given.read_bytes()
    with pytest.raises(InputError, match=r"needs criteria\.min_consolidation_pct"):
        load_project(tmp_path / "site")


@pytest.mark.parametrize(
    ("full_days", "zones"),
    [
        ([20, 28, 140, 148], [["SP-1", "SP-2"], ["SP-3", "SP-4"]]),
        ([20, 28, 32, 148], [["SP-*"]]),  # one late plate goes on holding the others
    ],
)
def test_a_series_is_split_where_it_was_loaded_months_apart(cli, tmp_path, full_days, zones):
    rows = pd.concat([filled_by(f"SP-{n}", full) for n, full in enumerate(full_days, 1)])
    _, text = init_from(cli, tmp_path, {"plates.csv": rows})
    assert [zone["plates"] for zone in tomllib.loads(text)["zones"]] == zones


def test_what_a_file_cannot_say_is_left_as_choices_that_work_once_uncommented(cli, tmp_path):
    rows = zone_rows().rename(columns={"settlement_mm": "settlement"})
    result, text = init_from(cli, tmp_path, {"a.csv": rows})
    assert "a.csv needs unit" in result.out
    assert tomllib.loads(text)["sources"] == [{"files": ["a.csv"]}]
    answered = re.sub(r'# (unit = "cm"|min_consolidation_pct)', r"\1", text)
    (tmp_path / "site/project.toml").write_text(answered, encoding="utf-8")
    settings = load_project(tmp_path / "site").settings
    assert (settings.source_of("a.csv").unit, settings.zones[0].plates) == ("cm", ("A-*",))


def test_a_path_that_is_not_there_leaves_nothing_behind(cli, tmp_path):
    result = cli("init", tmp_path / "site", "--from", tmp_path / "absent.csv")
    assert (result.status, list(tmp_path.iterdir())) == (2, [])
    assert "absent.csv is not there" in result.err
