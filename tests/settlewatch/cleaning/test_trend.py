import numpy as np
import pytest

from settlewatch.cleaning.panel import Panel, padded
from settlewatch.cleaning.trend import BEND, SPIKE, STEP, Curves, try_faults


def dense_trials(days, mm, leeway_mm, variances):
    """Generalised least squares on one plate, written out in full."""
    after = days[:, None] - days
    effects = {SPIKE: 1.0 * (after == 0), STEP: 1.0 * (after >= 0), BEND: np.maximum(after, 0)}
    covariance = sum(effects[k] * variances[k] @ effects[k].T for k in effects)
    covariance += leeway_mm.T @ leeway_mm
    changes = np.diff(np.diff(np.eye(len(days)), axis=0) / np.diff(days)[:, None], axis=0)
    reduced = changes @ covariance @ changes.T
    precision = changes.T @ np.linalg.solve(reduced, changes)
    pull = [effects[k].T @ precision @ mm for k in effects]
    weight = [np.diag(effects[k].T @ precision @ effects[k]) for k in effects]
    return np.array(pull), np.array(weight), mm @ precision @ mm + np.linalg.slogdet(reduced)[1]


@pytest.mark.parametrize("further_curves", [0, 3])
def test_the_banded_trials_of_a_zone_equal_least_squares_on_each_plate(further_curves):
    rng, counts = np.random.default_rng(0), np.array([12, 4, 9])
    days = padded([rng.uniform(1, 7, count).cumsum() for count in counts])
    curves_mm = rng.normal(0, 5, (1 + further_curves, *days.shape))
    variances = rng.uniform(0.1, 4, (3, *days.shape))
    panel = Panel(counts, days, curves_mm[0], *[None] * 5)
    trials = try_faults(Curves.of(panel, curves_mm), variances)
    for plate, n in enumerate(counts):
        own_mm = curves_mm[:, plate, :n]
        pull, weight, cost = dense_trials(
            days[plate, :n], own_mm[0], own_mm[1:], variances[:, plate, :n]
        )
        assert trials.pull[:, plate, :n] == pytest.approx(pull, abs=1e-7)
        assert trials.weight[:, plate, :n] == pytest.approx(weight, abs=1e-7)
        assert trials.cost[plate] == pytest.approx(cost)
