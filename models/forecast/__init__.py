"""Forecasts of monthly bug counts from a series' own past, and their track record."""

from models.forecast._backtest import Backtest, Cut, backtest
from models.forecast._forecast import Forecast, forecast
from models.forecast._interval import Interval
from models.forecast._unusual import UnusualMonth, unusual_months

__all__ = [
    "Backtest",
    "Cut",
    "Forecast",
    "Interval",
    "UnusualMonth",
    "backtest",
    "forecast",
    "unusual_months",
]
