"""Forecasts of each release's bugs: its project's forecast, shared out by a learnt life cycle."""

from models.releases._arrivals import Arrivals
from models.releases._forecast import ReleaseForecast, forecast_arrivals, forecast_releases
from models.releases._quiet import Quiet

__all__ = ["Arrivals", "Quiet", "ReleaseForecast", "forecast_arrivals", "forecast_releases"]
