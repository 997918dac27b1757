"""The forecast: a Bayesian average of consolidation curves. docs/theory.md gives the method.

In the order in which `fit.forecast_zone` uses them:

    window         the readings under constant load, averaged into a few points
    trend          whether the plate is slowing at all
    families       the forms that primary consolidation may take
    isotaches      creep, coupled to any of them
    shapes, grid   the candidate curves, each a sum of exponentials on one grid of decay rates
    creep          the prior on creep
    covariance     how readings depart from a curve: noise, seasons, and error in the rate
    time_constant  the best time constant for each shape
    posterior      the probability of each curve, for one plate
    pooling        what the plates of a zone tell each other about the shape
    ensemble       the posterior as equally likely curves
    power_law      an empirical rule that real plates keep to, averaged into those curves
    result         the figures read from those curves

Every tuned number is in `constants`.
"""

from settlewatch.forecast.creep import CreepPrior
from settlewatch.forecast.fit import fit_forecast, forecast_zone
from settlewatch.forecast.result import Forecast, Interval

__all__ = ["CreepPrior", "Forecast", "Interval", "fit_forecast", "forecast_zone"]
