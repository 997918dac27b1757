"""The posterior as 160 equally likely curves, picked without chance."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import ladder
from settlewatch.forecast.posterior import Posterior
from settlewatch.forecast.scatter import WANDERS
from settlewatch.forecast.shapes import shapes

COUNT = 160
_EVEN = (np.arange(COUNT) + 0.5) / COUNT
# The same even spread in several unrelated orders, in place of random numbers.
_ORDERS = [np.argsort(np.argsort(_EVEN * COUNT * prime**0.5 % 1)) for prime in (2, 3, 7, 11, 13)]
_NORMAL = np.array([NormalDist().inv_cdf(share) for share in _EVEN])
_SIZE_DRAWS, _LEVEL_DRAWS, _LEAN_DRAWS, NOISE_DRAWS = (_NORMAL[order] for order in _ORDERS[:4])
_WANDER_DRAWS = _EVEN[_ORDERS[4]]
# Relative errors in what is to come. Ground that has strayed from every curve may stray further.
_LEAST_ERROR, _MOST_ERROR = 0.02, 0.6
_SURPRISE_PER_WANDER, _MOST_SURPRISE = 8.0, 0.25
_MOST_LEAN = 0.5


class Members(NamedTuple):
    """An entry for each curve. Each passes through `level_mm` at the last reading.

    Attributes:
        stretch: What is to come, as a multiple of what the curve alone would give.
        carried: For each rung of the ladder, the share of its settlement to come at full load.
    """

    shape: ladder.Indices
    place: Floats
    size_mm: Floats
    stretch: Floats
    level_mm: Floats
    left_mm: Floats
    carried: Floats

    def modes_mm(self, which: slice = slice(None)) -> Floats:
        """By curve and rung, the settlement to come at full load."""
        shape = self.shape[which]
        modes = ladder.between(shapes().shifted, shape, self.place[which])
        modes *= np.where(shape[:, None] < shapes().staged, self.carried, 1)
        return modes * self.size_mm[which, None]


def draw(posterior: Posterior, shape_odds: Floats) -> Members:
    """Pick trial curves at even steps of probability, in order of what they have to come."""
    order = (posterior.size_mm * posterior.left).argsort(kind="stable")
    total = (shape_odds[:, None] * posterior.odds).ravel()[order].cumsum()
    trial = order[total.searchsorted(_EVEN * total[-1])]
    doubt = posterior.doubt[trial]
    size_mm = abs(posterior.size_mm[trial] + doubt * posterior.size_error_mm[trial] * _SIZE_DRAWS)
    wander = WANDERS[posterior.sizes.wander_odds.cumsum().searchsorted(_WANDER_DRAWS)]
    surprise = np.minimum((_SURPRISE_PER_WANDER * wander) ** 2, _MOST_SURPRISE)
    error = np.sqrt((doubt * posterior.lean_error) ** 2 + surprise**2 + _LEAST_ERROR**2)
    lean = np.minimum(np.maximum(posterior.lean[trial], -_MOST_LEAN), _MOST_LEAN)
    stretch = np.exp(lean + np.minimum(error, _MOST_ERROR) * _LEAN_DRAWS)
    return Members(
        trial // posterior.odds.shape[1],
        posterior.place[trial],
        size_mm,
        stretch,
        posterior.level_mm[trial] + doubt * posterior.level_error_mm * _LEVEL_DRAWS,
        size_mm * stretch * posterior.left[trial],
        posterior.window.carried,
    )
