"""Excess pressure, U, and the instruments that cannot be believed."""

import math
from dataclasses import replace

import numpy as np
import pytest

from settlewatch.loading.history import Lift
from settlewatch.piezometers.dissipation import days_to_reach, response_to_fill
from settlewatch.piezometers.pressure import Loading
from settlewatch.piezometers.profile import Profile, read_tip
from settlewatch.piezometers.settings import Piezometer, PiezometerSettings
from settlewatch.record import Record

FILL = Loading(fill=(Lift(0, 10, 100),))
DAYS = np.arange(0.0, 151, 3)
# 100 kPa goes on over ten days, and then dissipates with a time constant of 60 days.
EXCESS = np.where(DAYS < 10, 10 * DAYS, 100 * np.exp(-(DAYS - 10) / 60))


def piezometer(kpa, days=DAYS, name="PZ", **settings):
    return Piezometer(PiezometerSettings(name=name, **settings), np.array(days), np.array(kpa))


def tip(kpa, day=150, loading=FILL, **settings):
    return read_tip(piezometer(kpa, **settings), loading, day, 14)


def noisy(seed=0, excess=EXCESS):
    return (60 + excess + np.random.default_rng(seed).normal(0, 1.5, len(DAYS))).round(1)


def test_the_worked_example_under_vacuum():
    vacuum = Loading(vacuum=(Lift(0, 0, 80),))
    tips = [
        tip([kpa], 100, vacuum, days=[100.0], depth_m=z, baseline_kpa=9.81 * z)
        for z, kpa in [(2, -52), (6, -5), (10, 42), (14, 93)]
    ]
    assert [t.excess_kpa for t in tips] == pytest.approx([8.38, 16.14, 23.90, 35.66])
    assert Profile(tuple(tips)).consolidation_pct == pytest.approx(74.14, abs=0.005)


def test_fill_and_vacuum_together():
    both = Loading(fill=(Lift(5, 9, 40),), vacuum=(Lift(0, 3, 80),))
    found = tip([60, 10], 50, both, days=[0.0, 50.0])
    assert (found.excess_kpa, found.consolidation_pct) == (30, 75)


def test_a_tip_that_sinks_and_a_water_table_that_rises_are_no_excess():
    days, plate = np.array([0.0, 100.0]), Record(np.array([0.0, 100]), np.array([0.0, 2000]))
    pipe = piezometer([0, 0.5 * 9.81], days, "W")
    sunk = replace(piezometer([60, 70 + 1.5 * 9.81], days), standpipe=pipe)
    assert read_tip(sunk, FILL, 100, 14, plate, 0.5).excess_kpa == pytest.approx(10)
    level = replace(piezometer([0, 10], days), quantity="water_level_m")
    assert read_tip(level, FILL, 100, 14, plate).excess_kpa == pytest.approx(10)


def test_a_first_reading_under_load_is_no_baseline():
    late = tip(noisy()[2:], days=DAYS[2:])
    assert (late.fault.kind, late.consolidation_pct) == ("no_baseline", None)
    given = tip(60 + EXCESS[2:], days=DAYS[2:], baseline_kpa=60)
    assert given.consolidation_pct == pytest.approx(100 - EXCESS[-1])


def test_sound_instruments_are_spared_on_every_night():
    for seed in range(10):
        for kpa in (noisy(seed), (60 + EXCESS).round()):
            assert [day for day in DAYS[1::4] if tip(kpa, day).fault] == []


@pytest.mark.parametrize(
    ("kpa", "kind"),
    [
        (np.where(DAYS > 90, 0, noisy()), "dead"),
        (np.where(DAYS > 60, noisy() - 25, noisy()), "dead"),
        (np.where(DAYS > 60, noisy()[20], noisy()), "stuck"),
        (np.full(len(DAYS), 60.0), "stuck"),
        (noisy() + 0.5 * (DAYS - 60).clip(0), "drifting"),
        (noisy() - 0.3 * (DAYS - 60).clip(0), "drifting"),
    ],
)
def test_a_failed_instrument_is_flagged_and_never_raises_u(kpa, kind):
    good, bad = tip(noisy(1), depth_m=3), tip(kpa, name="bad", depth_m=9)
    profile = Profile((good, bad))
    assert bad.fault.kind == kind
    assert profile.consolidation_pct == good.consolidation_pct
    assert profile.proven_pct < 100 - EXCESS[-1]


def test_a_silent_instrument_counts_at_its_last_value_unless_another_stands_in():
    silent = tip(60 + EXCESS[:21], days=DAYS[:21], name="silent", depth_m=9)
    shallow, deep = (tip(60 + EXCESS, name=str(z), depth_m=z) for z in (3, 9.5))
    assert silent.fault.kind == "dead"
    assert Profile((silent,)).proven_pct is None
    assert Profile((shallow, silent)).proven_pct == pytest.approx(100 - EXCESS[[20, -1]].mean())
    assert Profile((shallow, silent, deep)).proven_pct == pytest.approx(100 - EXCESS[-1])


def test_instruments_that_stall_together_are_believed():
    stalled = [tip(60 + np.where(DAYS > 50, 50, EXCESS), name=name) for name in "AB"]
    assert Profile(tuple(stalled)).consolidation_pct == pytest.approx(50)
    assert Profile(tuple(stalled[:1])).consolidation_pct is None


def test_the_day_on_which_u_is_reached():
    early, expected, late = days_to_reach(Profile((tip(60 + EXCESS, 75),)), 90)
    assert early < expected < late
    assert expected == pytest.approx(10 + 60 * math.log(10), abs=0.5)
    assert days_to_reach(Profile((tip(60 + EXCESS, 12),)), 90) is None


def test_the_response_to_a_lift_is_watched_until_a_week_after_it():
    assert response_to_fill(tip(60 + 0.7 * EXCESS, 9), 7).ratio == pytest.approx(0.7)
    assert response_to_fill(tip(60 + EXCESS, 30), 7) is None
