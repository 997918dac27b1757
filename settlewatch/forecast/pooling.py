"""What a zone's plates tell each other about the shape of the curve."""

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast.scatter import normalised
from settlewatch.forecast.shapes import shapes

# Plates share their survey errors, so however many there are they count as 1 / 0.45 at most.
_SHARED = 0.45
# The chance that a plate stands on different ground from its neighbours.
_APART = 0.03


def shape_odds(evidence: Floats) -> Floats:
    """Each plate's probability of each shape, from each plate's evidence. A row is a plate."""
    log_prior = shapes().log_prior
    own = normalised(log_prior + evidence)
    if len(own) == 1:
        return own
    alike = (1 - _APART) * own / normalised(log_prior)
    votes = np.log(alike + _APART).sum(axis=0) / (1 + (len(own) - 1) * _SHARED)
    together = normalised(log_prior + votes) * alike / (alike + _APART)
    return np.asarray(together + (1 - together.sum(axis=1, keepdims=True)) * own)
