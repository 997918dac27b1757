"""Piezometers through a project: its tables, its verdict, its alerts and its settings."""

import json

import numpy as np
import pandas as pd
import pytest

from config.project import load_project
from flows.nightly import read_site
from settlewatch.errors import InputError
from settlewatch.verdict import Timeline
from settlewatch.verdict.notices import notices
from tasks.publish.fingerprints import fingerprints
from tests.sites import PROJECT, day, publish_night, table, write_project, zone_rows

ZONE = PROJECT.replace('["A-*"]', '["*"]') + 'piezometers = ["PZ-*"]\n'
FILL = ZONE + "stages = [{ start = 2024-01-01, load_kpa = 100 }]\n"
NEEDED = "criteria.min_pore_consolidation_pct = 90\n"
DAYS = np.arange(-2, 241, 2)


def pressures(name, beta=0.02, last_day=240):
    days = DAYS[last_day >= DAYS]
    kpa = 60 + np.where(days < 0, 0, 100 * np.exp(-beta * days))
    return pd.DataFrame({"piezometer": name, "date": map(day, days), "pore_pressure_kpa": kpa})


def site_with(folder, *frames, toml=FILL, **more):
    surveys = {"a.csv": zone_rows(), "pz.csv": pd.concat(frames)} | more
    return read_site(load_project(write_project(folder, surveys, toml)))


def assess(site, night=240):
    return Timeline(site.zones[0]).assess(day(night))


def keys(assessment):
    return [notice.key for notice in notices(assessment)]


@pytest.mark.slow
def test_the_worked_example_is_published_and_outlives_a_half_copied_file(tmp_path):
    tips = {"PZ-1": (2, -52), "PZ-2": (6, -5), "PZ-3": (10, 42), "PZ-4": (14, 93)}
    toml = ZONE + NEEDED + "stages = [{ start = 2024-01-01, load_kpa = 80, vacuum = true }]\n"
    rows = "piezometer,date,pore_pressure_kpa\n"
    for name, (depth_m, kpa) in tips.items():
        toml += f'[[piezometers]]\nname = "{name}"\ndepth_m = {depth_m}\n'
        rows += f"{name},{day(-1)},{9.81 * depth_m:.2f}\n{name},{day(239)},{kpa}\n"
    write_project(tmp_path, {"a.csv": zone_rows(), "pz.csv": rows}, toml)
    for night in (240, 241):
        publish_night(tmp_path, day(night))
        (tmp_path / "surveys/pz.csv").write_bytes(b"")
    assert list(table(tmp_path, "piezometers")["excess_kpa"]) == pytest.approx(
        [8.38, 16.14, 23.90, 35.66] * 2
    )
    checks = table(tmp_path, "checks").query("criterion == 'min_pore_consolidation_pct'")
    assert list(checks["value"]) == pytest.approx([74.14] * 2, abs=0.005)
    assert list(table(tmp_path, "zones")["status"]) == ["preloading"] * 2
    assert list(table(tmp_path, "pore_pressures")["row"]) == list(range(2, 10))
    suite = json.loads((tmp_path / "results/expectations/piezometers.json").read_bytes())
    assert (suite["suite_name"], suite["success"]) == ("piezometers", True)


def test_a_slow_layer_holds_a_zone_that_the_plates_would_pass(tmp_path):
    held = assess(site_with(tmp_path, pressures("PZ-1"), pressures("PZ-2", 0.002)))
    assert held.verdict.status == "preloading"
    assert [g.name for g in held.verdict.gates if not g.passed] == ["pore_pressure_agrees"]
    assert keys(held) == ["pore_pressure"]


def test_a_failed_piezometer_holds_a_zone_only_if_the_contract_needs_it(tmp_path):
    frames = pressures("PZ-1"), pressures("PZ-2", last_day=30)
    free = assess(site_with(tmp_path, *frames))
    assert (free.verdict.status, keys(free)) == ("ready", ["piezometer:dead:PZ-2", "ready"])
    assert assess(site_with(tmp_path, *frames, toml=FILL + NEEDED)).verdict.status == "preloading"
    retired = FILL + NEEDED + '[[piezometers]]\nname = "PZ-2"\nretired_date = 2024-06-01\n'
    assert assess(site_with(tmp_path, *frames, toml=retired)).verdict.status == "ready"


def test_the_expected_date_and_the_hold_go_by_the_piezometers(tmp_path):
    toml = FILL + NEEDED + "criteria.min_days_met = 10\n"
    site = site_with(tmp_path, pressures("PZ-1", 0.011), toml=toml)  # 90% on day 209.3
    waiting = assess(site, 180).verdict
    assert waiting.governing_criterion == "min_pore_consolidation_pct"
    assert waiting.expected_ready_date == day(220)
    assert [assess(site, night).verdict.status for night in (219, 220)] == ["preloading", "ready"]


def test_gauges_fill_a_plate_and_a_standpipe_all_enter_the_excess(tmp_path):
    rows = zone_rows().assign(fill_m=lambda r: np.where(r["date"] > day(0), 2.0, 0))
    sunk_m = np.ptp(rows.query("plate == 'A-1'")["settlement_mm"].iloc[[0, -1]]) / 1000
    gauges = "Date,VG-1 (kPa)\n" + "".join(f"{day(d)},{80 * (d > 0)}\n" for d in DAYS)
    kpa = 60 - 80 + 9.81 * (0.5 * sunk_m + 0.4) + 11.8
    text = "piezometer,date,pore_pressure_kpa,water_level_m\n"
    text += f"PZ-1,{day(0)},60,\nPZ-1,{day(240)},{kpa},\nW,{day(0)},,1.0\nW,{day(240)},,1.4\n"
    entry = 'name = "PZ-*"\nplate = "A-1"\nsettlement_share = 0.5\nstandpipe = "W"\n'
    toml = ZONE.replace("full_load_date = 2024-01-01", "") + "[[piezometers]]\n" + entry
    write_project(tmp_path, {"a.csv": rows, "pz.csv": text, "vg.csv": gauges}, toml)
    (tip,) = assess(read_site(load_project(tmp_path))).pore_pressures.tips
    assert (tip.load_kpa, tip.consolidation_pct) == pytest.approx((80 + 2 * 19, 90), abs=0.1)


def test_a_rise_above_the_set_share_of_the_fill_is_a_warning(tmp_path):
    for limit, expected in ((0.6, ["fill_rate_exceeded"]), (1.0, [])):
        toml = FILL + f"criteria.max_pore_pressure_ratio = {limit}\n"
        found = notices(assess(site_with(tmp_path, pressures("PZ-1"), toml=toml), 2))
        assert [n.kind for n in found if n.key == "pore_pressure_rise"] == expected


def test_bad_rows_are_rejected_by_name_and_are_no_missing_plates(tmp_path):
    bad = "piezometer,date,pore_pressure_kpa\nPZ-1,2024-03-02,-9999\nPZ-1,2099-01-01,60\n"
    bad += "PZ-7,2024-03-02,broken\nW-1,2024-03-02,60\nW-1,2024-03-03,60\n"
    bad += "PZ-1,2024-03-04,60\nPZ-1,2024-03-04,90\n"
    level = "piezometer,date,water_level_m\nPZ-1,2024-03-06,2.5\n"
    blank = "name,date,settlement_mm\nA-1,2023-12-31,0\nPZ-9,2023-12-31,\n"
    site = site_with(tmp_path, pressures("PZ-1"), bad=bad, level=level, blank=blank)
    assert sorted(site.surveys.rejects["check"]) == [
        *("conflict", "conflict", "future", "quantity", "range"),
        *("unknown_piezometer", "unreadable"),
    ]
    assert site.zones[0].absences == ()


def test_a_night_depends_on_no_later_reading(tmp_path):
    nights = [day(100), day(200)]
    early = site_with(tmp_path, pressures("PZ-1", last_day=150))
    late = site_with(tmp_path, pressures("PZ-1"), pressures("PZ-2")[80:])
    before, after = (list(fingerprints(site, nights).values()) for site in (early, late))
    assert (before[0] == after[0], before[1] == after[1]) == (True, False)
    assert [tip.name for tip in assess(late, 100).pore_pressures.tips] == ["PZ-1"]


def test_a_project_with_no_piezometers_names_them_as_not_read(tmp_path):
    site = site_with(tmp_path, pressures("PZ-1"), toml=PROJECT)
    assert [row["heading"] for row in site.surveys.ingested.unread] == ["PZ-1"]
    assert (len(site.surveys.rejects), len(assess(site).verdict.gates)) == (0, 5)


@pytest.mark.parametrize(
    ("toml", "key"),
    [
        (PROJECT + NEEDED, r"min_pore_consolidation_pct needs zones\[1\].piezometers"),
        (ZONE + "criteria.max_pore_pressure_ratio = 60", "max_pore_pressure_ratio"),
        (ZONE + '[[piezometers]]\nname = "P1"', r"piezometers\[1\].name"),
        (ZONE + '[[piezometers]]\nname = "PZ-1"\ndepth_m = -6', "depth_m"),
        (ZONE + '[[piezometers]]\nname = "PZ-1"\nstandpipe = "W*"', "standpipe"),
        (PROJECT + 'piezometers = "P"\n[[piezometers]]\nname = "P"\nplate = "B-1"', r"\].plate"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, toml, key):
    with pytest.raises(InputError, match=key):
        load_project(write_project(tmp_path, {}, toml))
