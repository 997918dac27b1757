import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

import data
from settlewatch.creep.steps import CreepDesign, creep_steps

BENCHMARK = Path(data.__file__).with_name("papers") / "d-settlement.toml"
FIELD = {"thickness_m": 10, "e0": 1, "cc": 0.5, "cr": 0.06, "c_alpha": 0.02, "p0_kpa": 50}


def steps(layers, *loads_and_days):
    given = [{"load_kpa": kpa, "days": days} for kpa, days in loads_and_days]
    return creep_steps(CreepDesign.model_validate({"layers": layers, "steps": given}))


@pytest.mark.parametrize(
    ("changed", "published_mm"),
    [
        ({}, [0.5822, 0.0194, 0.5981, 1.7151, 1.5878, 1.7753, 3.0128, 4.3234]),
        (
            {"cr": 0.013913, "cc": 0.2086956, "pc_kpa": 8},
            [0.1784, 0.0004, 0.1787, 0.3360, 0.2959, 0.3842, 0.9257, 1.5471],
        ),
    ],
)
def test_d_settlements_benchmarks(changed, published_mm):
    given = tomllib.loads(BENCHMARK.read_text(encoding="utf-8"))
    given["layers"][0] |= changed
    rows = creep_steps(CreepDesign.model_validate(given))
    assert [row.end_mm for row in rows] == pytest.approx(published_mm, abs=0.002)


@pytest.mark.parametrize(
    ("reached_kpa", "rebound_mm", "creep_mm"),
    [(120, 0, 179.1), (130, 10.4, 105.9), (140, 20.1, 48.4), (150, 29.1, 16.1)],
)
def test_a_surcharge_trades_creep_for_rebound(reached_kpa, rebound_mm, creep_mm):
    loaded, service = steps([FIELD | {"pc_kpa": 60}], (reached_kpa - 50, 180), (70, 10_950))
    assert loaded.end_mm - service.start_mm == pytest.approx(rebound_mm, abs=0.05)
    assert service.end_mm - service.start_mm == pytest.approx(creep_mm, abs=0.05)


def test_layers_add_up_and_one_with_no_creep_settles_by_cc_and_cr():
    stiff = FIELD | {"c_alpha": 0, "ocr": 2, "stress_share": 0.5}
    (alone,), (soft,), (both,) = (steps(x, (300, 99)) for x in ([stiff], [FIELD], [FIELD, stiff]))
    assert alone.end_mm == pytest.approx(5000 * (0.06 + 0.5) * 0.30103, abs=0.01)
    assert both.end_mm == pytest.approx(alone.end_mm + soft.end_mm)


@pytest.mark.parametrize(
    ("changed", "message"), [({"cr": None}, "cr is missing"), ({"c_alpha": 2}, "not a percentage")]
)
def test_a_layer_that_cannot_be_worked_out_is_refused(changed, message):
    with pytest.raises(ValidationError, match=message):
        steps([FIELD | changed], (80, 100), (40, 100))


def test_the_command_prints_a_row_for_each_step(cli):
    rows = cli("design", "creep", BENCHMARK, "--format", "json").rows()
    assert [row["step"] for row in rows] == list(range(1, 9))
    assert rows[-1]["start_mm"] < rows[-1]["end_mm"] == pytest.approx(4.3234, abs=0.002)
    assert "4.3236" in cli("design", "creep", BENCHMARK).out
