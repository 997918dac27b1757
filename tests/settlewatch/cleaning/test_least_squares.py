import numpy as np
import pytest

from settlewatch.cleaning.least_squares import BEND, SPIKE, STEP, Curves, fault_tests
from settlewatch.cleaning.panel import Panel, padded


def dense_tests(days, mm, basis_mm, variances):
    """Generalised least squares on one plate, written out in full."""
    after = days[:, None] - days
    effects = {SPIKE: 1.0 * (after == 0), STEP: 1.0 * (after >= 0), BEND: np.maximum(after, 0)}
    covariance = sum(effects[k] * variances[k] @ effects[k].T for k in effects)
    covariance += basis_mm.T @ basis_mm
    changes = np.diff(np.diff(np.eye(len(days)), axis=0) / np.diff(days)[:, None], axis=0)
    reduced = changes @ covariance @ changes.T
    precision = changes.T @ np.linalg.solve(reduced, changes)
    score = [effects[k].T @ precision @ mm for k in effects]
    information = [np.diag(effects[k].T @ precision @ effects[k]) for k in effects]
    return (
        np.array(score),
        np.array(information),
        mm @ precision @ mm + np.linalg.slogdet(reduced)[1],
    )


@pytest.mark.parametrize("further_curves", [0, 3])
def test_the_banded_tests_of_a_zone_equal_least_squares_on_each_plate(further_curves):
    rng, counts = np.random.default_rng(0), np.array([12, 4, 9])
    days = padded([rng.uniform(1, 7, count).cumsum() for count in counts])
    curves_mm = rng.normal(0, 5, (1 + further_curves, *days.shape))
    variances = rng.uniform(0.1, 4, (3, *days.shape))
    panel = Panel(counts, days, curves_mm[0], *[None] * 5)
    tests = fault_tests(Curves.of(panel, curves_mm), variances)
    for plate, n in enumerate(counts):
        own_mm = curves_mm[:, plate, :n]
        score, information, deviance = dense_tests(
            days[plate, :n], own_mm[0], own_mm[1:], variances[:, plate, :n]
        )
        assert tests.score[:, plate, :n] == pytest.approx(score, abs=1e-7)
        assert tests.information[:, plate, :n] == pytest.approx(information, abs=1e-7)
        assert tests.deviance[plate] == pytest.approx(deviance)
