"""The benchmarks give the manual its figures, so they must keep up with the library."""

from argparse import Namespace

import pytest

from benchmarks.known_truth import score_zone


@pytest.mark.slow
def test_a_simulated_zone_that_creeps_is_scored_on_every_goal_and_after_unloading():
    arguments = Namespace(plain=False, alone=False, methods=["forecast"])
    calls, intervals, unloaded = score_zone(arguments, (2, "drains"))
    assert [call["goal"] for call in calls] == ["U", "U, soil given", "residual"]
    assert all(0 < call["delay_days"] < 1000 for call in calls)
    assert sum(row["held"] for row in intervals) > 0.8 * len(intervals)
    assert unloaded
    assert not any(row["false alert"] for row in unloaded)
