"""The papers' calculations, as they show in a project's nightly results."""

import numpy as np
import pandas as pd
import pytest

from tests.sites import PROJECT, day, publish_night, table, write_project, zone_rows

DESIGN = """
[zones.design]
construction_load_kpa = 100
service_load_kpa = 100
drains = { spacing_m = 1.0, pattern = "square", diameter_m = 0.066 }

[[zones.design.layers]]
thickness_m = 11
p0_kpa = 100
e0 = 1.0
cc = 0.6
cv_cm2_s = 0.4e-3
"""
STRESSES_KPA = {
    "caisson placed": [124.1, 62.8, 41.1, 30.5],
    "backfilled": [292.7, 148.0, 96.9, 72.1],
    "deck built": [452.5, 228.8, 149.8, 111.4],
    "service load": [548.0, 232.4, 161.2, 123.1],
}


def results(folder, rows, toml, night, name):
    publish_night(write_project(folder, {"a.csv": rows}, toml), day(night))
    return table(folder, name).query("as_of == @night", local_dict={"night": day(night)})


@pytest.mark.parametrize("zeroed", [0, 60])
def test_liu_s_plate_gives_its_totals_however_late_it_was_zeroed(tmp_path, zeroed):
    stages = {0: 47.5, 60: 38, 180: 38}
    days = np.arange(zeroed, 536, 5)
    settled_mm = sum(
        (days >= start) * kpa / 123.5 * (206 + 2058 * (1 - np.exp(-0.005 * (days - start))))
        for start, kpa in stages.items()
    )
    rows = pd.DataFrame({"plate": "A-1", "date": map(day, days), "settlement_mm": settled_mm})
    rows["settlement_mm"] -= settled_mm[0] if zeroed else 0
    toml = PROJECT.replace("full_load_date = 2024-01-01", "") + "".join(
        f"[[zones.stages]]\nstart = {day(start)}\nend = {day(start)}\nload_kpa = {kpa}\n"
        for start, kpa in stages.items()
    )
    (row,) = results(tmp_path, rows, toml, 535, "staged").itertuples()
    assert row.beta_per_day == pytest.approx(0.005, rel=1e-3)
    assert row.final_mm == pytest.approx(1916 if zeroed else 2264, abs=1)
    assert (row.total_final_mm, row.total_immediate_mm) == pytest.approx((2264, 206), abs=1)
    assert table(tmp_path, "readings")["flag"].isna().all()
    assert table(tmp_path, "findings").empty


def test_a_zone_with_design_data_gets_its_ch_and_its_design_curve(tmp_path):
    rows = results(tmp_path, zone_rows(), PROJECT + DESIGN, 240, "design")
    ch_cm2_s = 0.02 / 86_400 * (np.log(113 / 6.6) - 0.75) * 113**2 / 8
    assert list(rows["ch_cm2_s"]) == pytest.approx([ch_cm2_s] * 3, rel=0.02)
    assert list(rows["design_final_mm"]) == pytest.approx([3300 * np.log10(2)] * 3)
    assert "design" in set(table(tmp_path, "curves")["method"])


@pytest.mark.parametrize(("limit_mm", "status"), [(100, "ready"), (15, "preloading")])
def test_the_residual_under_the_service_load_can_hold_a_zone(tmp_path, limit_mm, status):
    toml = PROJECT.replace("= 90", f"= 90\nmax_service_residual_mm = {limit_mm}") + DESIGN
    (zone,) = results(tmp_path, zone_rows(last_day=160), toml, 160, "zones").itertuples()
    assert zone.status == status
    if status == "preloading":
        assert zone.governing_criterion == "max_service_residual_mm"
        assert day(180) < zone.expected_ready_date < day(230)  # truly day 192


def test_a_riprap_zone_calibrates_on_its_corners_and_gets_no_verdict(tmp_path):
    days = np.arange(0, 91, 5)
    mean_mm = np.interp(days, [0, 30, 40, 45, 70, 75], [13, 13, 13, 95, 95, 267])
    rows = pd.concat(
        pd.DataFrame({"plate": f"A-{n}", "date": map(day, days), "settlement_mm": share * mean_mm})
        for n, share in enumerate([0.9, 1.1, 0.99, 1.01])
    )
    toml = '[[zones]]\nname = "Quay"\nplates = ["A-*"]\n'
    toml += "[zones.riprap]\nthickness_m = [7.5, 8.0, 8.0, 8.0]\n"
    for number, (name, stress_kpa) in enumerate(STRESSES_KPA.items(), 1):
        toml += f'[[zones.riprap.stages]]\nname = "{name}"\nstress_kpa = {stress_kpa}\n'
        toml += f"finished = {day(30 * number)}\n" if number < 4 else ""
    stages = results(tmp_path, rows, toml, 90, "riprap").set_index("stage")
    assert stages["compaction_kpa"].iloc[0] == pytest.approx(225.2, abs=0.2)
    assert stages["e1_mpa"].iloc[0] == pytest.approx(7.53, abs=0.01)
    assert stages["to_come_mm"].sum() == pytest.approx(100, abs=0.5)
    assert list(table(tmp_path, "zones")["status"]) == ["monitoring"]
    assert table(tmp_path, "alerts").empty


@pytest.mark.parametrize(
    ("command", "file", "column"),
    [
        ("riprap", "pingtan.toml", "e1_mpa"),
        ("staged", "liu-staged.toml", "time_origin_days"),
        ("consolidation", "zone-a5-design.toml", "construction_mm"),
    ],
)
def test_the_design_commands_run_on_the_papers_cases(cli, request, command, file, column):
    result = cli(
        "design", command, request.config.rootpath / "data/papers" / file, "--format", "json"
    )
    assert result.status == 0
    assert any(row.get(column) for row in result.rows())
