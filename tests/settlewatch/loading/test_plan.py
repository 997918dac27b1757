import pytest
from pydantic import ValidationError

from config.toml_file import explain
from settlewatch.days import to_date
from settlewatch.loading import Lift, LoadPlan

STAGES = [
    {"start": to_date(10), "load_kpa": 40},
    {"start": to_date(50), "end": to_date(60), "load_kpa": 30},
]


def test_with_no_information_the_load_is_unknown(history):
    load = history([])
    assert load.state == "unknown"
    assert "full_load_date" in load.reason


def test_a_date_in_the_future_means_loading(history):
    states = [history([], as_of=day, full_load_date=to_date(40)).state for day in (39, 40)]
    assert states == ["loading", "constant"]


def test_stages_give_the_lifts_and_the_start(history):
    assert history([], as_of=30, stages=STAGES).lifts == (Lift(10, 10, 40),)
    assert history([], as_of=55, stages=STAGES).state == "loading"
    load = history([], as_of=60, stages=STAGES)
    assert (load.start_day, load.lifts) == (60, (Lift(10, 10, 40), Lift(50, 60, 30)))


def test_a_stage_after_the_full_load_date_is_a_top_up(history):
    assert history([], as_of=99, stages=STAGES, full_load_date=to_date(10)).start_day == 60


def test_a_surveyed_top_up_is_added_to_the_stages(history):
    load = history([0, 60, 70, 80, 90], [0, 4, 4, 5, 5], stages=STAGES)
    assert (load.start_day, load.lifts[2:]) == (80, (Lift(70, 80, 19),))


def test_the_unloaded_date_ends_the_window_once_it_has_come(history):
    plan = {"stages": STAGES, "unloaded_date": to_date(200)}
    assert history([], as_of=199, **plan).state == "constant"
    load = history([], as_of=200, **plan)
    assert (load.state, load.end_day, load.preload_days(300)) == ("unloaded", 200, 140)
    assert load.lifts[-1] == Lift(200, 200, -70)


def test_dates_lists_every_date():
    plan = LoadPlan(stages=STAGES, full_load_date=to_date(61), unloaded_date=to_date(200))
    assert plan.dates() == [to_date(day) for day in (10, 50, 60, 61, 200)]


@pytest.mark.parametrize(
    ("plan", "key"),
    [
        ({"stages": STAGES[::-1]}, "stages[2]"),
        ({"stages": [STAGES[1] | {"end": to_date(1)}]}, "stages[1]: end"),
        ({"stages": [STAGES[0] | {"load_kpa": -1}]}, "stages[1].load_kpa"),
        ({"stages": STAGES, "unloaded_date": to_date(55)}, "unloaded_date"),
        ({"stages": STAGES, "full_load_date": to_date(5)}, "full_load_date"),
        ({"full_load_date": to_date(9), "unloaded_date": to_date(5)}, "unloaded_date"),
        ({"unit_weight_kn_m3": 1.9}, "unit_weight_kn_m3"),
        ({"min_vacuum_kpa": 600}, "min_vacuum_kpa"),
    ],
)
def test_an_impossible_plan_names_the_key(plan, key):
    with pytest.raises(ValidationError) as caught:
        LoadPlan(**plan)
    assert key in explain(caught.value, LoadPlan)[0]
