"""`[zones.creep]`, as it shows in a project's verdicts, tables and alerts."""

import numpy as np
import pandas as pd
import pytest

from config.project import load_project
from settlewatch.errors import InputError
from tests.sites import PROJECT, day, publish_night, table, write_project

pytestmark = pytest.mark.slow
CAVEAT = "leaves out creep not yet seen"
CLAY = 'creep.soil = "clay"\n'
LIFE = "criteria.residual_years = 20\n"
STAGE = "stages = [{ start = 2024-01-01, load_kpa = 100 }]\n"
SERVICE = CLAY + STAGE + LIFE + "creep.service_load_kpa = 70\n"


def rows(last_day=150, creep_mm=0, after=lambda days: 0 * days, unloaded_day=np.inf):
    days = np.arange(0, last_day + 1, 5)
    loaded = np.minimum(days, unloaded_day)
    true_mm = 80 + 920 * -np.expm1(-loaded / 25) + creep_mm * np.log10(1 + loaded / 15)
    true_mm += np.where(days > unloaded_day, after(days - loaded), 0)
    noise_mm = np.random.default_rng(0).normal(0, 1, (3, len(days)))
    return pd.concat(
        pd.DataFrame({"plate": f"A-{n}", "date": map(day, days), "settlement_mm": true_mm + noise})
        for n, noise in enumerate(noise_mm, 1)
    )


def verdict(folder, settings, readings=None, night=150):
    readings = rows() if readings is None else readings
    publish_night(write_project(folder, {"a.csv": readings}, PROJECT + settings), day(night))
    return table(folder, "zones").iloc[-1]


@pytest.mark.parametrize("method", ["forecast", "asaoka"])
def test_a_residual_that_passes_without_creep_says_so_and_fails_with_it(tmp_path, method):
    limits = LIFE + f'criteria.max_residual_mm = 50\ncriteria.judge_by = "{method}"\n'
    without = verdict(tmp_path / "without", limits)
    assert without["status"] == "ready"
    assert CAVEAT in without["reason"]
    assert CAVEAT in table(tmp_path / "without", "alerts")["message"].item()
    assert table(tmp_path / "without", "predictions")["creep_mm"].isna().all()

    stated = verdict(tmp_path, limits + CLAY)
    assert (stated["status"], stated["governing_criterion"]) == ("preloading", "max_residual_mm")
    assert CAVEAT not in stated["reason"]
    assert stated["expected_ready_date"] is None or stated["expected_ready_date"] > day(300)
    fitted = table(tmp_path, "predictions").query("method == @method")
    assert (fitted["creep_mm"] > 50).all()
    assert (fitted["life_residual_mm"] - fitted["creep_mm"]).between(-1, 10).all()


def test_a_lighter_service_load_meets_a_limit_that_the_present_load_does_not(tmp_path):
    limit, readings = "criteria.max_service_residual_mm = 100\n", rows(creep_mm=70)
    assert verdict(tmp_path / "same", CLAY + LIFE + limit, readings)["status"] == "preloading"
    assert verdict(tmp_path, SERVICE + limit, readings)["status"] == "ready"
    service = table(tmp_path, "service")
    assert (service["rebound_low_mm"] > 0).all()
    checked = table(tmp_path, "checks").query("criterion == 'max_service_residual_mm'")
    assert list(checked["value"]) == list(service["residual_high_mm"])
    curve = table(tmp_path, "service_curves")
    assert curve["high_mm"].iloc[0] == service["residual_high_mm"].max()
    assert curve["high_mm"].is_monotonic_decreasing


def test_a_service_load_without_the_size_of_the_preload_is_never_ready(tmp_path):
    zone = verdict(
        tmp_path, SERVICE.replace(STAGE, "") + "criteria.max_service_residual_mm = 900\n"
    )
    assert zone["status"] != "ready"
    assert "give its stages" in zone["reason"]


def test_the_surcharge_command_allows_for_creep(tmp_path, cli):
    settings = CLAY + STAGE + LIFE + "criteria.max_residual_mm = 130\n"
    expected = verdict(tmp_path, settings, rows(creep_mm=70))["expected_ready_date"]
    arguments = "--zone", "A", "--as-of", day(150), "--extra-kpa", 30, "--format", "json"
    zone = cli("surcharge", tmp_path, *arguments).rows()[-1]
    assert abs(pd.Timestamp(zone["ready_date"]).date() - expected).days < 30
    assert str(day(150)) < zone["ready_date_with_extra"] < str(day(250)) < zone["ready_date"]


@pytest.mark.parametrize(
    ("after", "words"),
    [
        (lambda days: 20 * np.expm1(-days / 5), None),
        (lambda days: 1.0 * days, "has settled"),
        (lambda days: 150 * np.expm1(-days / 20), "has risen"),
    ],
)
def test_plates_that_leave_their_range_after_unloading_raise_one_alert(tmp_path, after, words):
    settings = SERVICE + f"unloaded_date = {day(152)}\n"
    readings = rows(230, creep_mm=70, after=after, unloaded_day=152)
    for night in (225, 230):
        assert verdict(tmp_path, settings, readings, night)["status"] == "unloaded"
    messages = list(table(tmp_path, "alerts")["message"])
    assert [words in message for message in messages] == ([True] if words else [])
    assert table(tmp_path, "service")["movement_mm"].iloc[-1] == pytest.approx(after(78), abs=5)


def test_an_unknown_soil_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"zones\[1\].creep.soil.*'peat'"):
        load_project(write_project(tmp_path, toml=PROJECT + 'creep.soil = "mud"\n'))
