"""What is expected of creep before any reading, and how far ahead the readings vouch for it."""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast.shapes import shapes


class CreepPrior(NamedTuple):
    """The creep for each tenfold of time: log-normal, as a share of the primary settlement.

    Attributes:
        stated: The project says that this soil creeps, so residuals must include all of it.
    """

    median: float
    log_sd: float
    stated: bool = True

    def shares(self, normal_scores: Floats) -> Floats:
        """The shares that lie so many standard deviations from the median."""
        return np.asarray(self.median * np.exp(self.log_sd * normal_scores))

    def beyond_shapes(self) -> float:
        """A factor on the creep to come, for a soil that may creep more than any shape does."""
        return max(1.0, self.median * math.exp(self.log_sd) / c.CREEP_SHARES[1])

    def log_shape_prior(self) -> Floats:
        """The log of each shape's prior probability."""
        chance = c.STATED_CREEP_CHANCE if self.stated else c.CREEP_CHANCE
        weight, creeps = shapes().weight.copy(), shapes().creeps
        # The shapes' own creep is even in its log, so each is weighted by this prior's density.
        score = np.log(shapes().creep_share[creeps] / self.median) / self.log_sd
        weight[creeps] *= np.exp(-0.5 * np.minimum(score**2, 100))
        weight[creeps] *= chance / weight[creeps].sum()
        weight[~creeps] *= (1 - chance) / weight[~creeps].sum()
        return np.asarray(np.log(weight))


ANY_SOIL = CreepPrior(c.CREEP_MEDIAN, c.CREEP_LOG_SD, stated=False)


def reach(shape_probability: Floats) -> float:
    """The multiple of the present age to which the readings alone vouch for creep."""
    chance = float(shape_probability @ shapes().creeps)
    least, most = c.CREEP_REACH
    return min(max(least * chance / max(1 - chance, 1e-9), least), most)
