"""The isotache model of Bjerrum, in the form of the Dutch standard (NEN-Bjerrum).

A soil's state is its effective stress σ and its equivalent age: the time that it would have taken
to creep to its present strain under that stress. Loading makes it younger and unloading older, and
it creeps at a rate that is inverse to its age:

    σ goes from σ1 to σ2:   s += RR lg(σ2/σ1);     age *= (σ1/σ2)^m,    m = (CR - RR) / Ca
    σ is held for Δt:       s += Ca lg(1 + Δt/age);   age += Δt

Ages are kept as logs, since m is about 20 and its powers overflow.
"""

import math
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats


class Isotaches(NamedTuple):
    """RR, CR and Ca of some layers, each times the layer's thickness. Arrays broadcast.

    Attributes:
        swelling_mm, compression_mm: For a tenfold of stress, below and above preconsolidation.
        creep_mm: For a tenfold of age.
    """

    swelling_mm: Floats
    compression_mm: Floats
    creep_mm: Floats

    @property
    def exponent(self) -> Floats:
        """m, the power of the stress ratio by which a change of stress changes the age."""
        return (self.compression_mm - self.swelling_mm) / self.creep_mm

    def change_stress(self, log_age: Floats, stress_ratio: Floats) -> tuple[Floats, Floats]:
        """The elastic settlement in mm, and the new ln(age), when stress changes by a ratio."""
        log_ratio = np.log(stress_ratio)
        return self.swelling_mm * log_ratio / math.log(10), log_age - self.exponent * log_ratio

    def hold(self, log_age: Floats, days: Floats | float) -> tuple[Floats, Floats]:
        """The creep in mm, and the new ln(age), when stress is held for some days."""
        later = np.logaddexp(log_age, np.log(days))
        return self.creep_mm * (later - log_age) / math.log(10), later
