"""Find the fewest spikes, steps and bends that leave each record smooth."""

import numpy as np

from settlewatch.cleaning.constants import BESIDE_RISE_SD, END_SD, LOGGED_SD
from settlewatch.cleaning.least_squares import FREE, SPIKE, STEP, Curves, FaultTests, fault_tests
from settlewatch.cleaning.load_phases import Mask
from settlewatch.cleaning.noise import Noise
from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.days import Floats

# Bounds the time spent on a hopeless record.
_MOST_FAULTS = 200


def limits_of(panel: Panel, noise: Noise, limits_sd: tuple[float, float, float]) -> Floats:
    """The standard deviations that each fault must pass. A short record needs a little more."""
    limits = np.empty((3, *panel.days.shape))
    margin = (1 + 2 / (noise.degrees_of_freedom + 2))[:, None]
    limits[...] = np.multiply.outer(limits_sd, margin)
    ends = (np.arange(panel.days.shape[1]) == 0) | (panel.remaining == 0)
    limits[SPIKE] = np.where(ends, END_SD * margin, limits[SPIKE])
    limits[STEP][panel.logged] = LOGGED_SD
    limits[SPIKE][panel.trusted] = np.inf
    # At either end, a step or a bend cannot be told from a spike.
    limits[STEP:, :, :2] = np.inf
    limits[panel.remaining < np.array([0, 1, 2])[:, None, None]] = np.inf
    return limits


class Search:
    """Arrays are by kind of fault, plate and reading.

    Attributes:
        found: The faults that are allowed for. Those in `given` stay so, whatever their size.
        tests: Of every further fault, with those allowed for.
    """

    def __init__(
        self, curves: Curves, *, variances: Floats, limits: Floats, heaving: Mask, given: Mask
    ) -> None:
        self.curves, self.variances, self.limits = curves, variances, limits
        self.heaving, self.given, self.found = heaving, given, given.copy()
        self.tests = FaultTests(
            np.zeros(given.shape), np.ones(given.shape), np.zeros(given.shape[1])
        )
        self._sd = np.zeros(given.shape)
        self._most = np.minimum(curves.inner.sum(axis=1) // 2, _MOST_FAULTS)

    def add_faults(self, plates: Indices) -> None:
        """Allow for each plate's clearest fault, over and over until none passes its limit."""
        while len(plates):
            self._test(plates)
            has_room = self.found.sum(axis=(0, 2)) < self._most
            plates = self._add_the_clearest(plates[has_room[plates]])

    def review(self, found: Mask) -> None:
        """Start from these faults, and put each in turn to the test again."""
        self.found |= found
        plate, kind, at = self.found.transpose(1, 0, 2).nonzero()
        turns = np.arange(len(plate)) - plate.searchsorted(plate)
        for turn in range(turns.max(initial=-1) + 1):
            plates = plate[turns == turn]
            these = kind[turns == turn], plates, at[turns == turn]
            self.found[these] = False
            self._test(plates)
            self._sd[these] = self.tests.information[these] ** -0.5
            self.found[these] = self.given[these]
            self._add_the_clearest(plates[~self.given[these]])

    def sizes(self) -> tuple[Floats, Floats]:
        """Each fault's size, and its standard deviation."""
        score, information, _ = self.tests
        size = score * np.where(self.found, FREE, 1 / information)
        return size, np.where(self.found, self._sd, 1 / np.sqrt(information))

    def _test(self, plates: Indices) -> None:
        variances = np.where(self.found[:, plates], FREE, self.variances[:, plates])
        score, information, deviance = self.tests
        score[:, plates], information[:, plates], deviance[plates] = fault_tests(
            self.curves.only(plates), variances
        )

    def _add_the_clearest(self, plates: Indices) -> Indices:
        """Allow for each plate's fault of greatest z² - limit², if positive; return those."""
        score, information = self.tests.score[:, plates], self.tests.information[:, plates]
        excess = score * score / information - self._eased_limits(plates) ** 2
        excess[self.found[:, plates]] = -1
        clearest = excess.max(axis=2)
        rows = np.flatnonzero(clearest.max(axis=0) > 0)
        kinds = clearest.argmax(axis=0)[rows]
        best = kinds, plates[rows], excess[kinds, rows].argmax(axis=1)
        self.found[best], self._sd[best] = True, self.tests.information[best] ** -0.5
        return plates[rows]

    def _eased_limits(self, plates: Indices) -> Floats:
        """The limits, lowered beside a clear rise, since loaded ground does not rise."""
        limits = self.limits[:, plates]
        for row, at in zip(*self.heaving[plates].nonzero(), strict=True):
            kinds, columns = [SPIKE, SPIKE, STEP], [at - 1, at, at]
            if not self.found[kinds, plates[row], columns].any():
                barred = np.isinf(limits[kinds, row, columns])
                limits[kinds, row, columns] = np.where(barred, np.inf, BESIDE_RISE_SD)
        return limits
