"""Find the fewest spikes, steps and bends that leave each record smooth."""

import numpy as np

from settlewatch.cleaning.noise import Noise
from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.cleaning.spells import Mask
from settlewatch.cleaning.trend import FREE, SPIKE, STEP, Curves, Trials, try_faults
from settlewatch.days import Floats

# A false spike costs an alert at the first reading, and a wait at the newest.
_END_LIMIT = 3.55
_LOGGED_LIMIT = 3.0
_HEAVE_LIMIT = 1.5
_MOST_FAULTS = 200


def limits_of(panel: Panel, noise: Noise, limits_sd: tuple[float, float, float]) -> Floats:
    """The standard deviations that each fault must pass. A short record needs a little more."""
    limits = np.empty((3, *panel.days.shape))
    margin = (1 + 2 / (noise.worth + 2))[:, None]
    limits[...] = np.multiply.outer(limits_sd, margin)
    ends = (np.arange(panel.days.shape[1]) == 0) | (panel.remaining == 0)
    limits[SPIKE] = np.where(ends, _END_LIMIT * margin, limits[SPIKE])
    limits[STEP][panel.logged] = _LOGGED_LIMIT
    limits[SPIKE][panel.trusted] = np.inf
    # At either end, a step or a bend cannot be told from a spike.
    limits[STEP:, :, :2] = np.inf
    limits[panel.remaining < np.array([0, 1, 2])[:, None, None]] = np.inf
    return limits


class Search:
    """Arrays are by kind of fault, plate and reading.

    Attributes:
        found: The faults that are allowed for. Those in `given` stay so, whatever their size.
        trials: Of every further fault, with those allowed for.
    """

    def __init__(
        self, curves: Curves, variances: Floats, limits: Floats, heaving: Mask, given: Mask
    ) -> None:
        self.curves, self.variances, self.limits = curves, variances, limits
        self.heaving, self.given, self.found = heaving, given, given.copy()
        self.trials = Trials(np.zeros(given.shape), np.ones(given.shape), np.zeros(given.shape[1]))
        self._doubt = np.zeros(given.shape)
        self._most = np.minimum(curves.inner.sum(axis=1) // 2, _MOST_FAULTS)

    def add_faults(self, plates: Indices) -> None:
        """Allow for each plate's clearest fault, over and over until none passes its limit."""
        while len(plates):
            self._try(plates)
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
            self._try(plates)
            self._doubt[these] = self.trials.weight[these] ** -0.5
            self.found[these] = self.given[these]
            self._add_the_clearest(plates[~self.given[these]])

    def sizes(self) -> tuple[Floats, Floats]:
        """Each fault's size, and its standard deviation."""
        pull, weight, _ = self.trials
        size = pull * np.where(self.found, FREE, 1 / weight)
        return size, np.where(self.found, self._doubt, 1 / np.sqrt(weight))

    def _try(self, plates: Indices) -> None:
        variances = np.where(self.found[:, plates], FREE, self.variances[:, plates])
        pull, weight, cost = self.trials
        pull[:, plates], weight[:, plates], cost[plates] = try_faults(
            self.curves.only(plates), variances
        )

    def _add_the_clearest(self, plates: Indices) -> Indices:
        """Returns the plates that had one."""
        pull, weight = self.trials.pull[:, plates], self.trials.weight[:, plates]
        excess = pull * pull / weight - self._eased_limits(plates) ** 2
        excess[self.found[:, plates]] = -1
        clearest = excess.max(axis=2)
        rows = np.flatnonzero(clearest.max(axis=0) > 0)
        kinds = clearest.argmax(axis=0)[rows]
        best = kinds, plates[rows], excess[kinds, rows].argmax(axis=1)
        self.found[best], self._doubt[best] = True, self.trials.weight[best] ** -0.5
        return plates[rows]

    def _eased_limits(self, plates: Indices) -> Floats:
        """Loaded ground does not rise, so where it seems to, take the likeliest fault."""
        limits = self.limits[:, plates]
        for row, at in zip(*self.heaving[plates].nonzero(), strict=True):
            kinds, places = [SPIKE, SPIKE, STEP], [at - 1, at, at]
            if not self.found[kinds, plates[row], places].any():
                barred = np.isinf(limits[kinds, row, places])
                limits[kinds, row, places] = np.where(barred, np.inf, _HEAVE_LIMIT)
        return limits
