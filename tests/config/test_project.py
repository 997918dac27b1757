import pytest

from config.patterns import file_matches, matching_keys, plate_matches
from config.project import load_project
from tests.sites import PROJECT, write_project


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "min_consolidation_pct",
            "min_consolidaton_pct",
            ["criteria.min_consolidaton_pct", "Did you mean min_consolidation_pct"],
        ),
        ("= 90", "= 0.9", ["criteria.min_consolidation_pct"]),
        ("= 90", "= 120", ["criteria.min_consolidation_pct"]),
        ("= 90", "= true", ["criteria.min_consolidation_pct", "number"]),
        ("= 90", "= nan", ["criteria.min_consolidation_pct"]),
        (
            "min_consolidation_pct = 90",
            "min_preload_days = 90",
            ["min_consolidation_pct", "max_residual_mm"],
        ),
        ("= 90", '= 90\njudge_by = "best"', ["criteria.judge_by", "asaoka"]),
        (
            "= 90",
            "= 90\nmax_service_residual_mm = 90",
            ["max_service_residual_mm", "zones[1].design"],
        ),
        ('"UTC"', '"Beijing"', ["timezone", "Asia/Shanghai"]),
        ('"UTC"', '"UTC"\nlanguage = "xx"', ["language", "en"]),
        ("2024-01-01", "45292", ["zones[1].full_load_date", "2024-03-01"]),
        ("2024-01-01", "01/02/2024", ["not valid TOML", "line 11"]),
        (
            "2024-01-01",
            "2024-01-01\nmax_residual_mm = 3",
            ["zones[1].max_residual_mm", "criteria.max_residual_mm"],
        ),
        ('plates = ["A-*"]', "", ["zones[1].plates", "missing"]),
        (
            "2024-01-01",
            '2024-01-01\n[[zones]]\nname = "a"\nplates = "B"',
            ["zones.name", "two zones"],
        ),
        ("2024-01-01", "2024-01-01\n[methods.asaoka]\nstep_days = 0", ["methods.asaoka.step_days"]),
        ("2024-01-01", '2024-01-01\n[[alerts]]\nurl_env = "X"\nzones = ["Z"]', ["alerts[1].zones"]),
    ],
)
def test_a_wrong_project_file_names_the_key_and_exits_with_2(tmp_path, cli, old, new, words):
    result = cli("run", write_project(tmp_path, {}, PROJECT.replace(old, new)))
    assert result.status == 2
    for word in ["project.toml", *words]:
        assert word in result.err
    assert not (tmp_path / "results").exists()


def test_an_address_put_in_the_project_file_is_refused_and_not_repeated(tmp_path, cli):
    toml = PROJECT + '[[alerts]]\nurl_env = "mailto://me:hunter2@site.test"'
    result = cli("run", write_project(tmp_path, {}, toml))
    assert result.status == 2
    assert "alerts[1].url_env" in result.err
    assert "hunter2" not in result.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_project_file_saved_by_notepad_is_read(tmp_path, encoding):
    (tmp_path / "project.toml").write_text(PROJECT.replace("Test yard", "堆场"), encoding=encoding)
    assert load_project(tmp_path / "project.toml").name == "堆场"


def test_zones_and_plates_override_only_the_keys_that_they_set(tmp_path):
    toml = (
        PROJECT
        + """
        criteria.max_residual_mm = 100
        methods.hyperbolic.skip_days = 7
        [methods]
        hyperbolic.form = "reciprocal"
        asaoka.step_days = 10
        [[plates]]
        name = "a-2"
        methods.asaoka.step_days = 20
    """
    )
    settings = load_project(write_project(tmp_path, {}, toml)).settings
    (zone,) = settings.zones
    criteria, methods = settings.criteria_of(zone), settings.methods_of(zone, "A-2")
    assert (criteria.min_consolidation_pct, criteria.max_residual_mm) == (90, 100)
    assert (methods.hyperbolic.form, methods.hyperbolic.skip_days) == ("reciprocal", 7)
    assert (methods.asaoka.step_days, settings.methods_of(zone, "A-1").asaoka.step_days) == (20, 10)


def test_later_sources_override_earlier_ones(tmp_path):
    toml = (
        PROJECT
        + """
        [[sources]]
        files = "old"
        unit = "cm"
        date_order = "DMY"
        [[sources]]
        files = "x.csv"
        unit = "m"
    """
    )
    settings = load_project(write_project(tmp_path, {}, toml)).settings
    source = settings.source_of("old/x.csv")
    assert (source.unit, source.date_order, settings.source_of("new/y.csv").unit) == (
        "m",
        "DMY",
        None,
    )


@pytest.mark.parametrize(
    "pattern", ["old/*.csv", "surveys/old/*", "old\\*.CSV", "**/*.csv", "old/", "a[1].csv"]
)
def test_file_patterns_as_people_write_them(pattern):
    assert file_matches("old/a[1].csv", (pattern,))
    assert not file_matches("new/b.xlsx", (pattern,))


def test_plate_patterns_ignore_case_but_not_digits():
    assert plate_matches("sp-1 ", ("SP-?",))
    assert not plate_matches("5.10", ("5.1",))
    assert not plate_matches("A50-1", ("A5-*",))


@pytest.mark.parametrize(
    "patterns", [("a1-*",), ("*-2", "A1-?"), ("A1",), ("*",), ("北*", "A?-1*"), ("Z*",), ()]
)
def test_keys_matched_in_bulk_are_those_matched_one_by_one(patterns):
    keys = ["A1-2", "A10-1", "A1", "北-2", "A1-10", "B-2", "A2-1", "北𠮷"]
    assert matching_keys(keys, [patterns]) == [[k for k in keys if plate_matches(k, patterns)]]
