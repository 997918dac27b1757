"""The forecast: a settlement curve with honest intervals. docs/forecast.md gives the method."""

from settlewatch.forecast.fit import fit_forecast, forecast_zone
from settlewatch.forecast.result import Forecast, Interval

__all__ = ["Forecast", "Interval", "fit_forecast", "forecast_zone"]
