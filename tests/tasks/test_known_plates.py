"""A zone is held by every plate that is known from anywhere, and by no one else's."""

import tomllib
from datetime import date

import pandas as pd
import pytest

from config.project import load_project
from flows.nightly import read_site
from settlewatch.errors import InputError
from settlewatch.spellings import loose_key
from settlewatch.verdict import Timeline
from settlewatch.verdict.notices import notices
from tests.sites import PROJECT, day, plate_rows, write_project, zone_rows

TWO_ZONES = PROJECT + '[[zones]]\nname = "B"\nplates = ["B-*"]\nfull_load_date = 2024-01-01\n'
SLOW = plate_rows("A-9", beta=0.004)


def assess(folder, surveys, toml=TWO_ZONES, night=day(240)):  # noqa: B008
    surveys = {"a.csv": zone_rows(), "b.csv": zone_rows("B")} | surveys
    site = read_site(load_project(write_project(folder, surveys, toml)))
    return [Timeline(zone).assess(night) for zone in site.zones]


def statuses(assessments):
    return [assessment.verdict.status for assessment in assessments]


def offered(assessment, table, which=0):
    block = (
        assessment.verdict.obstacles[0].message.split(f"[[{table}]]\n")[1:][which].split("[[")[0]
    )
    return "\n".join([f"[[{table}]]", *(x for x in block.splitlines() if " = " in x), ""])


def renamed_midway(name, zeroed=False):
    rows = zone_rows()
    later = (rows["plate"] == "A-1") & (rows["date"] >= day(200))
    rows.loc[later, "plate"] = name
    rows.loc[later, "settlement_mm"] -= zeroed * rows.loc[later, "settlement_mm"].iloc[0]
    return {"a.csv": rows}


@pytest.mark.parametrize(
    ("surveys", "toml", "named"),
    [
        ({"south.csv": SLOW.rename(columns={"settlement_mm": "settlement"})}, "", "south.csv"),
        ({"zone A.xlsx": b"PK\x03\x04half"}, "", "zone A.xlsx"),
        ({"s.csv": pd.concat([zone_rows()[:3], SLOW.assign(settlement_mm=None)])}, "", "A-9"),
        ({"s.csv": "date,A-1 (mm),A-9 (mm)\n2024-01-02,314,\n2024-01-03,327,\n"}, "", "A-9"),
        ({"places.csv": "plate,x,y\nA-9,10.5,20.5\nBM1,3.5,4.5\n"}, "", "A-9"),
        ({}, '[[plates]]\nname = "A-9"\nx_m = 1\ny_m = 2', "A-9"),
        ({"log.csv": "plate,date,fill_m\nFill A,2024-08-01,5.2\n"}, "", "Fill A"),
        ({"s.csv": SLOW.assign(plate="A9")}, "", "may be A-9"),
        ({"s.csv": SLOW.assign(plate="a_09")}, "", "may be A-9"),
    ],
)
def test_a_plate_known_from_anywhere_holds_its_zone_alone(tmp_path, surveys, toml, named):
    a, b = assess(tmp_path, surveys, TWO_ZONES + toml)
    assert statuses([a, b]) == ["blocked", "ready"]
    assert [gate.name for gate in a.verdict.gates if not gate.passed] == ["plates_complete"]
    assert named in a.verdict.reason


def test_unrelated_files_and_names_hold_nothing(tmp_path):
    surveys = {
        "week 40.xlsx": b"PK\x03\x04half",
        "rain.csv": "date,rain,wind\n2024-01-02,3.5,4\n",
        "other.csv": SLOW.assign(plate="ZZ-9"),
    }
    assert statuses(assess(tmp_path, surveys)) == ["ready", "ready"]


def test_under_a_star_a_refused_file_holds_only_if_it_shows_a_name_like_a_plates(tmp_path):
    toml, unitless = PROJECT.replace("A-*", "*"), {"settlement_mm": "settlement"}
    rain = {"rain.csv": "date,rain\n2024-01-02,3.5\n"}
    assert statuses(assess(tmp_path, rain, toml)) == ["ready"]
    refused = {"s.csv": SLOW.assign(plate="SP-7").rename(columns=unitless)}
    assert statuses(assess(tmp_path, refused, toml)) == ["blocked"]


def test_the_offered_alias_brings_a_stray_plate_into_its_zone(tmp_path):
    surveys = {"s.csv": SLOW.assign(plate="A9")}
    a, _ = assess(tmp_path, surveys, TWO_ZONES + offered(assess(tmp_path, surveys)[0], "plates"))
    assert (a.verdict.status, a.verdict.governing_plate) == ("preloading", "A-9")


@pytest.mark.parametrize("name", ["A-01", "A1", "a 1"])
def test_spellings_that_never_share_a_survey_are_one_plate(tmp_path, name):
    a, _ = assess(tmp_path, renamed_midway(name))
    assert (a.verdict.status, len(a.standings)) == ("ready", 3)
    assert f"{name.upper()} = A-1" in a.verdict.gates[0].reason


def test_spellings_that_share_a_survey_stay_apart(tmp_path):
    a, _ = assess(tmp_path, {"s.csv": SLOW.assign(plate="A-01")})
    assert (a.verdict.status, a.verdict.governing_plate) == ("preloading", "A-01")


@pytest.mark.parametrize(("one", "other"), [("5.1", "5.10"), ("A1-1", "A11"), ("K1+5", "K1-5")])
def test_names_that_differ_in_a_number_are_never_alike(one, other):
    assert loose_key(one) != loose_key(other)


@pytest.mark.parametrize("retired", ["", "A-1"])
def test_a_replacement_continues_the_old_plate_even_if_that_was_retired(tmp_path, retired):
    surveys = renamed_midway("A-1R", zeroed=True)
    toml = TWO_ZONES + offered(assess(tmp_path, surveys)[0], "plates", 1)
    if retired:
        toml += '[[corrections]]\nplate = "A-1"\ndate = 2024-07-19\naction = "retire"'
    a, _ = assess(tmp_path, surveys, toml)
    assert (a.verdict.status, len(a.standings)) == ("ready", 3)
    joined = next(s.plate for s in a.standings if s.plate.name == "A-1R")
    assert joined.window.settlement_mm[-1] == pytest.approx(994, abs=3)


def test_a_suggested_benchmark_correction_leaves_other_zones_alone(tmp_path):
    rows = zone_rows()
    rows["settlement_mm"] -= 120 * (rows["date"] >= day(160))
    (finding,) = assess(tmp_path, {"a.csv": rows})[0].analysis.cleaned.findings
    lines = "\n".join(finding.message.splitlines()[2:7])
    assert tomllib.loads(lines)["corrections"][0]["zone"] == "A"
    both = assess(tmp_path, {"a.csv": rows}, TWO_ZONES + lines)
    assert [[notice.kind for notice in notices(a)] for a in both] == [["unload_ready"]] * 2
    assert not both[1].standings[0].plate.clean.offset_mm.any()


@pytest.mark.parametrize(
    ("toml", "key"),
    [
        ('[[plates]]\nname = "A-*"\naliases = ["X"]', r"plates\[1\]"),
        ('[[plates]]\nname = "A-1"\ncontinues = "A-1"', r"plates\[1\]"),
        ('[[plates]]\nname="X"\ncontinues="Y"\n[[plates]]\nname="Y"\naliases="X"', r"plates\[2\]"),
        (
            '[[corrections]]\nzone = "C"\ndate = 2024-01-01\naction = "keep"',
            r"corrections\[1\].zone",
        ),
    ],
)
def test_names_that_lead_nowhere_are_refused(tmp_path, toml, key):
    with pytest.raises(InputError, match=key):
        load_project(write_project(tmp_path, {}, PROJECT + toml))


# The status, the first gate that fails, and a word of the reason.
CASES = {
    "fill-short-of-design": ("loading", "load_confirmed", "4.0 m"),
    "zone-fill-log-ignored": ("preloading", "prediction_borne_out", "1 reading"),
    "vacuum-gauge-ignored": ("blocked", "load_confirmed", "vacuum fell"),
    "refused-file-hides-plates": ("blocked", "plates_complete", "south_crew.csv"),
    "blank-plate-vanishes": ("blocked", "plates_complete", "BLANKSLOW-1"),
    "plate-in-no-zone": ("blocked", "plates_complete", "NOZONE-1"),
    "accelerating-plate": ("blocked", "prediction_borne_out", "slip"),
    "first-ready-on-odd-survey": ("preloading", "survey_confirmed", "next survey"),
    "slip-taken-for-rod-cut": ("blocked", "repairs_accepted", "slip"),
    "cm-taken-for-rod": ("blocked", "repairs_accepted", "cm"),
    "whole-zone-dead-stop": ("blocked", "prediction_borne_out", "foretold"),
    "drains-clog-held": ("blocked", "prediction_borne_out", "foretold"),
    "asaoka-rising-plates": ("blocked", "prediction_borne_out", "foretold"),
    "day-month-swapped": ("blocked", "repairs_accepted", "Day and month"),
    "toe-plate-never-ready": ("blocked", "prediction_borne_out", "heaves"),
    "stable-plate-waits": ("blocked", "prediction_borne_out", "max_residual_mm"),
    "replacement-plate-waits": ("preloading", None, "continues"),
    "benchmark-shift-in-one-zone": ("ready", None, ""),
    "year-typo-becomes-datum": ("ready", None, ""),
    "seasonal-false-stuck": ("ready", None, ""),
    "renamed-plate": ("ready", None, ""),
    "hourly-sensor-alerts": ("ready", None, ""),
}


@pytest.mark.parametrize("name", CASES)
def test_the_shared_cases(shared, name):
    for zone in read_site(load_project(shared / "cases/projects" / name)).zones:
        verdict = Timeline(zone).assess(date(2025, 3, 20)).verdict
        gate = next((gate.name for gate in verdict.gates if not gate.passed), None)
        assert (verdict.status, gate) == CASES[name][:2]
        assert CASES[name][2] in verdict.reason
