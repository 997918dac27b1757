"""The three textbook methods. `rivals` has two more, which only the backtest uses."""

from settlewatch.methods.asaoka import AsaokaFit, AsaokaSettings, fit_asaoka
from settlewatch.methods.curve import Curve
from settlewatch.methods.hyperbolic import HyperbolicFit, HyperbolicSettings, fit_hyperbolic
from settlewatch.methods.three_point import ThreePointFit, ThreePointSettings, fit_three_point
from settlewatch.settings import Settings

__all__ = [
    "TEXTBOOK",
    "AsaokaFit",
    "Curve",
    "HyperbolicFit",
    "Methods",
    "ThreePointFit",
    "fit_asaoka",
    "fit_hyperbolic",
    "fit_three_point",
]


class Methods(Settings):
    """`[methods]`, and the table of methods: each entry has `fit(record, noise_mm)`."""

    hyperbolic: HyperbolicSettings = HyperbolicSettings()
    three_point: ThreePointSettings = ThreePointSettings()
    asaoka: AsaokaSettings = AsaokaSettings()


TEXTBOOK = tuple(Methods.model_fields)
