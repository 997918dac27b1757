"""Secondary compression in the forecast: C lg(1 + t / t_c), added to some of the shapes.

C is the creep for each tenfold of time, once the age t is well past the onset t_c.
"""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast.shapes import shapes
from settlewatch.forecast.window import Window


class CreepPrior(NamedTuple):
    """What is expected of C before any reading: log-normal, as a share of the settlement.

    Attributes:
        stated: The project says that this soil creeps, so residuals must include all of it.
    """

    median: float
    log_sd: float
    stated: bool = True

    def shares(self, normal_scores: Floats) -> Floats:
        """The shares that lie so many standard deviations from the median."""
        return np.asarray(self.median * np.exp(self.log_sd * normal_scores))

    def log_shape_prior(self) -> Floats:
        """The log of each shape's prior probability."""
        chance = c.STATED_CREEP_CHANCE if self.stated else c.CREEP_CHANCE
        return np.asarray(np.log(shapes().weight * np.where(shapes().creeps, chance, 1 - chance)))


ANY_SOIL = CreepPrior(c.CREEP_MEDIAN, c.CREEP_LOG_SD, stated=False)


class Creep(NamedTuple):
    """The creep of several curves through one plate.

    Attributes:
        per_tenfold_mm: C, for each curve.
        onset_days: t_c, which they share.
        last_age_days: The age beyond which creep is left out.
    """

    per_tenfold_mm: Floats
    onset_days: float
    last_age_days: float = math.inf

    def between_mm(self, first_age_days: Floats | float, age_days: Floats | float) -> Floats:
        """The creep from one age to another. The last axis is the curves."""
        if self.last_age_days < math.inf:
            first_age_days = np.minimum(first_age_days, self.last_age_days)
            age_days = np.minimum(age_days, self.last_age_days)
        tenfolds = np.log10((self.onset_days + age_days) / (self.onset_days + first_age_days))
        return np.asarray(tenfolds[..., None] * self.per_tenfold_mm)


def creep_of_shapes(window: Window, prior: CreepPrior, rough_tau_days: float) -> Creep:
    """The creep that each shape stands for on this plate. Some shapes have none."""
    shares = shapes().creeps * prior.shares(shapes().creep_score)
    return Creep(shares * window.settlement_mm[-1], c.CREEP_ONSET_TAUS * rough_tau_days)


def reach(shape_probability: Floats) -> float:
    """The multiple of the present age to which the readings alone vouch for creep."""
    chance = float(shape_probability @ shapes().creeps)
    least, most = c.CREEP_REACH
    return min(max(least * chance / max(1 - chance, 1e-9), least), most)
