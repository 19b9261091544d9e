"""Which way bug reports are going, allowing for surges that last."""

from models.trend._course import Course, trend_course
from models.trend._laplace import Trend, laplace_trend

__all__ = ["Course", "Trend", "laplace_trend", "trend_course"]
