"""Every load record counts: the plate's, the zone's and the plan."""

import numpy as np
import pytest

from settlewatch.days import to_date
from settlewatch.loading import LoadPlan, LoadReadings, load_history
from settlewatch.record import Record

DAYS = np.arange(0.0, 301, 10)
FILL_M = np.minimum(DAYS / 10, 4)
TOPPED_M = FILL_M + 1.2 * (DAYS >= 200)


def readings(days=DAYS, **columns):
    nothing = np.full(len(days), np.nan)
    quantities = ("fill_m", "ground_m", "vacuum_kpa")
    return LoadReadings(
        np.array(days, float), *(np.array(columns.get(q, nothing), float) for q in quantities)
    )


def load(own, zone, **plan):
    return load_history(own, LoadPlan(**plan), 300, Record(DAYS, 0 * DAYS), zone)


def stages(*kpa, **first):
    listed = [{"start": to_date(10 * n), "load_kpa": each} for n, each in enumerate(kpa)]
    return [listed[0] | first, *listed[1:]]


@pytest.mark.parametrize(
    ("own", "zone"),
    [
        (readings(DAYS[:8], fill_m=FILL_M[:8]), readings(fill_m=TOPPED_M)),
        (readings(DAYS[:3], fill_m=FILL_M[:3]), readings(fill_m=TOPPED_M)),
        (readings(fill_m=TOPPED_M), readings([0, 20, 40], fill_m=[0, 2, 4])),
        (readings(fill_m=FILL_M, ground_m=2 + TOPPED_M), readings([])),
    ],
    ids=["the log", "the log, with the column given up mid-lift", "the plate", "ground levels"],
)
def test_a_top_up_in_any_one_record_restarts_the_fits(own, zone):
    history = load(own, zone)
    assert (history.state, history.start_day) == ("constant", 200)
    assert history.lifts[-1].load_kpa == pytest.approx(1.2 * 19, abs=1)


def test_a_log_that_is_written_up_late_costs_nothing():
    history = load(readings(fill_m=FILL_M), readings([0, 120], fill_m=[0, 4]))
    assert (history.state, history.start_day) == ("constant", 40)


def test_a_plate_with_far_less_fill_than_the_log_is_unconfirmed():
    own, zone = readings(fill_m=FILL_M), readings(fill_m=TOPPED_M)
    assert (load(own, zone).state, "5.2 m" in load(own, zone).reason) == ("unconfirmed", True)
    assert load(own, readings(fill_m=FILL_M * 1.1)).state == "constant"


def test_unloading_in_the_log_alone_counts():
    zone = readings(fill_m=np.where(DAYS < 250, FILL_M, 1))
    assert load(readings(fill_m=FILL_M), zone).state == "unloaded"


def test_either_record_can_show_a_lost_vacuum_and_its_days_are_lost_once():
    held, dipped = np.full(31, 85), np.where((DAYS > 95) & (DAYS < 125), 40, 85)
    lost = readings(vacuum_kpa=np.where(DAYS < 285, 85, 40))
    assert load(readings(vacuum_kpa=held), lost).state == "vacuum_lost"
    assert load(lost, readings(vacuum_kpa=held)).state == "vacuum_lost"
    both = load(readings(vacuum_kpa=dipped), readings(vacuum_kpa=dipped))
    assert both.preload_days(300) == 270


@pytest.mark.parametrize(
    ("plan", "state"),
    [
        ({"design_fill_m": 5, "full_load_date": to_date(40)}, "loading"),
        ({"design_fill_m": 4.1, "full_load_date": to_date(40)}, "constant"),
        ({"stages": stages(38, 38, 19)}, "loading"),
        ({"stages": stages(40, 40)}, "constant"),
        ({"stages": stages(80, 38, 38)}, "loading"),
        ({"stages": stages(80, 38, 38, vacuum=True)}, "constant"),
    ],
)
def test_a_date_that_has_passed_does_not_overrule_fill_that_is_short(plan, state):
    assert load(readings(fill_m=FILL_M), readings([]), **plan).state == state
