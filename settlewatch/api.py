"""The library's public names, which are imported from `settlewatch` itself."""

from settlewatch.errors import InputError, NoFit, SettlewatchError, SurveyError
from settlewatch.forecast import Forecast, Interval, fit_forecast
from settlewatch.methods import (
    AsaokaFit,
    HyperbolicFit,
    ThreePointFit,
    fit_asaoka,
    fit_hyperbolic,
    fit_three_point,
)
from settlewatch.record import Record
from settlewatch.surveys import Levelling, SourceOptions, Survey, read_survey

__all__ = [
    "AsaokaFit",
    "Forecast",
    "HyperbolicFit",
    "InputError",
    "Interval",
    "Levelling",
    "NoFit",
    "Record",
    "SettlewatchError",
    "SourceOptions",
    "Survey",
    "SurveyError",
    "ThreePointFit",
    "fit_asaoka",
    "fit_forecast",
    "fit_hyperbolic",
    "fit_three_point",
    "read_survey",
]
