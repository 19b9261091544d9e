"""Forecasts of monthly bug counts from a series' own past, and their track record."""

from models.forecast._backtest import Backtest, Cut
from models.forecast._forecast import Forecast
from models.forecast._interval import Interval
from models.forecast._late import late_shares
from models.forecast._review import Review, backtest, forecast, review_many, unusual_months
from models.forecast._unusual import UnusualMonth

__all__ = [
    "Backtest",
    "Cut",
    "Forecast",
    "Interval",
    "Review",
    "UnusualMonth",
    "backtest",
    "forecast",
    "late_shares",
    "review_many",
    "unusual_months",
]
