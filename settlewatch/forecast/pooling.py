"""What a zone's plates tell each other about the shape of the curve."""

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast.constants import OTHER_GROUND_CHANCE, PLATE_CORRELATION
from settlewatch.forecast.covariance import normalised


def shape_probabilities(log_evidence: Floats, log_prior: Floats) -> Floats:
    """Each plate's probability of each shape, from every plate's evidence. A row is a plate.

    A plate has the zone's shape, or with a small chance one of its own. The plates' evidence on
    the zone's shape is discounted by the design effect, 1 + (n - 1) * correlation.
    """
    alone = normalised(log_prior + log_evidence)
    if len(alone) == 1:
        return alone
    # A plate's likelihood for each shape of the zone, relative to its likelihood on other ground.
    if_shared = (1 - OTHER_GROUND_CHANCE) * alone / normalised(log_prior)
    likelihood = if_shared + OTHER_GROUND_CHANCE
    design_effect = 1 + (len(alone) - 1) * PLATE_CORRELATION
    zone = normalised(log_prior + np.log(likelihood).sum(axis=0) / design_effect)
    shared = zone * if_shared / likelihood
    return np.asarray(shared + (1 - shared.sum(axis=1, keepdims=True)) * alone)
