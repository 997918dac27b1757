"""The families of primary consolidation under a step of load, each as sums of exponentials."""

from typing import NamedTuple

import numpy as np

from settlewatch.days import Floats
from settlewatch.forecast import constants as c
from settlewatch.forecast import grid

# The shares and the rates of a sum of exponentials.
Modes = tuple[Floats, Floats]


class Layer(NamedTuple):
    """A layer that drains by itself: its modes, its share of the settlement, and its speed."""

    modes: Modes
    share: float = 1.0
    speed: float = 1.0


def layers_of(family: str, quantiles: Floats, *, creeps: bool) -> list[Layer]:
    """One member of a family. Each of four `quantiles` places a parameter in its range."""
    first, second, third, fourth = quantiles
    # The isotache model's clay is not linear, so a clay that creeps also stiffens.
    ratio = log_between(c.CREEP_STIFFENING_RATIO, third) if creeps else 1.0
    match family:
        case "exponential":
            modes = _stiffening(0, ratio)
        case "creeping_layer":
            modes = _drained(0)
        case "drains":
            modes = _stiffening(log_between(c.DRAINS_VERTICAL, first), ratio)
        case "no_drains":
            modes = _stiffening(1, ratio)
        case "stiffening":
            modes = _stiffening(0.1 * second**3, log_between(c.STIFFENING_RATIO, first))
        case "two_layers":
            modes = _stiffening(0.15 * fourth**3, ratio)
            slow = float(np.interp(first, (0, 1), c.SLOW_LAYER_SHARE))
            speed = log_between(c.SLOW_LAYER_RATIO, second)
            return [Layer(modes, slow), Layer(modes, 1 - slow, speed)]
        case "slowing":
            modes = _slowing(0.1 + 0.7 * first)
        case "hyperbola":
            modes = _slowing(1)
        case "slow_start":
            modes = _slow_start(0.5 * first)
    return [Layer(modes)]


def log_between(bounds: tuple[float, float], share: float) -> float:
    """The value that lies this share of the way between two bounds, in their logs."""
    return float(bounds[0] * (bounds[1] / bounds[0]) ** share)


def _drained(vertical: float) -> Modes:
    """Terzaghi's series times Hansbo's exponential. `vertical` is its part of the slowest rate."""
    odd = np.arange(1.0, 400, 2)
    return 8 / (np.pi * odd) ** 2, 1 - vertical + vertical * odd**2


def _slowing(k: float) -> Modes:
    """(1 + k t)^(-1/k), a gamma distribution of rates: exp(-t) at k = 0, the hyperbola at 1."""
    rates = np.exp(np.arange(-14, 4, 0.05))
    log_share = (np.log(rates) - rates) / k
    return np.exp(log_share - log_share.max()), rates


def _stiffening(vertical: float, ratio: float) -> Modes:
    """Clay whose rate of decay falls by `ratio`, in step with the settlement still to come.

    That is the logistic equation, whose solution is a geometric series of exponentials.
    """
    shares, orders = grid.onto_grid(*_drained(vertical)), np.arange(50.0)
    series = (1 - 1 / ratio) ** orders
    return np.outer(series, shares).ravel(), np.add.outer(orders, grid.MODE_RATES).ravel()


def _slow_start(lag: float) -> Modes:
    """An exponential that starts from rest, with a lag of this share of its time constant."""
    return np.array([1, -lag]), np.array([1, 1 / lag])
