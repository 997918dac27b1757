import json
from pathlib import Path

import pytest

import data
from settlewatch.errors import InputError
from settlewatch_app.cli import design

PAPERS = Path(data.__file__).with_name("papers")
RIPRAP = design.riprap, "pingtan.toml"
CONSOLIDATION = design.consolidation, "zone-a5-design.toml"
STAGED = design.staged, "liu-staged.toml"


def edited(tmp_path, name, old, new):
    path = tmp_path / name
    path.write_text((PAPERS / name).read_text("utf-8").replace(old, new, 1), "utf-8")
    return path


def rows_of(command, path, capsys):
    command(path, format="json")
    return json.loads(capsys.readouterr().out)


def test_riprap_prints_a_calibrated_row_per_stage_and_the_first_estimates(capsys):
    design.riprap(PAPERS / "pingtan.toml", format="json")
    printed = capsys.readouterr()
    rows = json.loads(printed.out)
    assert [row["settlement_mm"] for row in rows] == pytest.approx([13.4, 82, 172, 100.2], abs=0.05)
    assert rows[1]["stage"] == "backfilled"
    assert (rows[1]["compaction_kpa"], rows[1]["e1_mpa"]) == pytest.approx((225.2, 7.53), rel=1e-3)
    assert "1150 to 1725" in printed.err
    assert "345 to 575" in printed.err


def test_riprap_uses_parameters_that_are_given(tmp_path, capsys):
    path = edited(tmp_path, "pingtan.toml", "e2_mpa", "compaction_kpa = 225\ne1_mpa = 7.55\ne2_mpa")
    rows = rows_of(design.riprap, path, capsys)
    assert [row["settlement_mm"] for row in rows] == pytest.approx(
        [13.3, 82.1, 171.8, 99.9], abs=0.2
    )
    assert (rows[0]["e1_mpa"], rows[0]["basis"]) == (7.55, "given")


def test_consolidation_prints_layers_their_total_and_the_progress(capsys):
    rows = rows_of(design.consolidation, PAPERS / "zone-a5-design.toml", capsys)
    assert [row["kind"] for row in rows] == ["layer"] * 3 + ["total"] + ["time"] * 7
    total, first = rows[3:5]
    assert total["construction_mm"] == pytest.approx(
        sum(row["construction_mm"] for row in rows[:3])
    )
    assert first["service_residual_mm"] == pytest.approx(
        total["service_mm"] - first["settlement_mm"]
    )


def test_consolidation_chooses_days_that_reach_95_percent(tmp_path, capsys):
    path = edited(tmp_path, "zone-a5-design.toml", "days =", "# days =")
    *_, before, last = rows_of(design.consolidation, path, capsys)
    assert before["consolidation_pct"] < 95 <= last["consolidation_pct"]


def test_staged_recovers_what_a_late_plate_missed(capsys):
    (row,) = rows_of(design.staged, PAPERS / "liu-late-plate.toml", capsys)
    found_mm = row["final_mm"], row["missed_mm"], row["total_final_mm"]
    assert found_mm == pytest.approx((1916, 348, 2264), abs=5)


def test_staged_tries_an_extra_surcharge(tmp_path, capsys):
    extra = "[extra]\nload_kpa = 20\nfrom_day = 540\nmin_consolidation_pct = 95\n[[stages]]"
    (row,) = rows_of(design.staged, edited(tmp_path, STAGED[1], "[[stages]]", extra), capsys)
    assert 540 < row["ready_day_with_extra"] < row["ready_day"] == pytest.approx(667, abs=1)


@pytest.mark.parametrize(
    ("case", "text"), [(RIPRAP, "367.6"), (CONSOLIDATION, "radial_pct"), (STAGED, "88.58")]
)
def test_the_default_is_a_table(case, text, capsys):
    command, name = case
    command(PAPERS / name)
    assert text in capsys.readouterr().out


@pytest.mark.parametrize(
    ("case", "old", "new", "key"),
    [
        (RIPRAP, "[7.5,", "[-7.5,", "thickness_m[1]"),
        (RIPRAP, "292.7, ", "", "stages[2].stress_kpa"),
        (RIPRAP, "observed_mm = 82", "", "observed_mm"),
        (RIPRAP, "e2_mpa", "e1_mpa = 755\ne2_mpa", "e1_mpa"),
        (
            RIPRAP,
            "service = true",
            "start = 2024-02-01\nfinished = 2024-01-01",
            "stages[4].finished",
        ),
        (CONSOLIDATION, "= 5.97", "= -5.97", "layers[1].thickness_m"),
        (CONSOLIDATION, "effective_unit_weight_kn_m3 = 8.2", "", "layers[2] needs p0_kpa"),
        (CONSOLIDATION, "e0 = 1.4", "ocr = 2\ne0 = 1.4", "layers[3].cr"),
        (CONSOLIDATION, "0.066", "66", "diameter_m"),
        (CONSOLIDATION, "0.58e-3", "0.58", "layers[1].ch_cm2_s"),
        (STAGED, "281, ", "", "settlement_mm has 13"),
        (STAGED, "start_day = 60", "start_day = 200", "stages[3]"),
        (STAGED, "start_day = 60", "start_day = 60\nend_day = 50", "stages[2]: end_day"),
        (STAGED, "59, 60", "60, 59", "days must increase"),
        (STAGED, "2043", "3000", "not slowing"),
    ],
)
def test_an_impossible_input_names_the_key(tmp_path, case, old, new, key):
    command, name = case
    with pytest.raises(InputError) as caught:
        command(edited(tmp_path, name, old, new))
    assert key in str(caught.value)
