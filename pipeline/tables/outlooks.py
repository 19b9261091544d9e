"""A snapshot's tables of forecasts."""

from pipeline.tables.core import MONTH
from pipeline.tables.declaration import Column, Table
from pipeline.tables.keys import PROJECT_COLUMNS, PROJECT_KEY, REASON, STATUS, forecast_range

_FIRST_MONTH = Column("first_month", "date", "The first month forecast.")
_NAIVE = Column("naive", "number", "The last 12 months' total, scaled to the horizon.")

OUTLOOKS = Table(
    "outlooks",
    "Each project's forecast total over the horizon, and the forecaster's record on it.",
    (
        *PROJECT_COLUMNS,
        STATUS,
        REASON,
        _FIRST_MONTH,
        *forecast_range("the counted bugs over the horizon"),
        _NAIVE,
        Column("backtest_cuts", "integer", "Past forecasts that were scored.", required=True),
        Column("backtest_reason", "string", "Why there are none."),
        Column("error", "number", "Their mean absolute error, on the scale of ln(1 + count)."),
        Column("naive_error", "number", "The naive forecast's, on the same cuts."),
        Column("error_ratio", "number", "`error` over `naive_error`; below 1 beats the naive."),
        Column("coverage", "number", "The share of their intervals that held the truth."),
        Column("interval_score", "number", "Their mean interval score, on the same scale."),
        Column(
            "backtest_verdict",
            "string",
            "Against the naive forecast; `unclear` where chance could explain `error_ratio`.",
            values=("better", "worse", "unclear"),
        ),
        Column(
            "late_share",
            "number",
            "The share of last year's counted bugs expected to be closed yet as duplicate or "
            "invalid, by which the forecasts are lowered; null without exact closing times.",
        ),
        Column(
            "releases_median",
            "number",
            "The sum of its releases' medians, never above `median`. The rest falls to bugs "
            "without a version and to releases yet to come.",
        ),
    ),
    key=PROJECT_KEY,
)

FORECASTS = Table(
    "forecasts",
    "Each project's forecast, month by month.",
    (*PROJECT_COLUMNS, MONTH, *forecast_range("the month's counted bugs")),
    key=(*PROJECT_KEY, "month"),
)

BACKTESTS = Table(
    "backtests",
    "Past forecasts, each made from the months before `month` alone.",
    (
        *PROJECT_COLUMNS,
        MONTH,
        Column("actual", "integer", "Counted bugs over the horizon that followed.", required=True),
        *forecast_range("that total"),
        Column("naive", "number", "The naive forecast of it."),
    ),
    key=(*PROJECT_KEY, "month"),
)

UNUSUAL_MONTHS = Table(
    "unusual_months",
    "Those of the last 12 months that lie far outside their own one-month forecast.",
    (
        *PROJECT_COLUMNS,
        MONTH,
        Column("actual", "integer", "Counted bugs.", required=True),
        *forecast_range("the month"),
        Column("direction", "string", "Which way.", required=True, values=("high", "low")),
    ),
    key=(*PROJECT_KEY, "month"),
)

RELEASE_OUTLOOKS = Table(
    "release_outlooks",
    "The forecast of each release that had a counted bug in the last 24 months, or has none yet.",
    (
        *PROJECT_COLUMNS,
        Column("release", "string", "Its name, as in `releases`.", required=True),
        STATUS,
        REASON,
        _FIRST_MONTH,
        *forecast_range("its counted bugs over the horizon"),
        Column("critical_median", "number", "Of its critical bugs; null without severities."),
        Column("critical_lower", "number", "Lower end of its interval."),
        Column("critical_upper", "number", "Upper end of its interval."),
        Column("last_year", "integer", "Its bugs in the last 12 months that were observed."),
        _NAIVE,
        Column(
            "quiet_month",
            "date",
            "When its first half year below `fitting.target_intensity` bugs a month is likely to "
            "begin: `first_month` if at once, null if not within five years.",
        ),
        Column("quiet_earliest", "date", "Lower end of its interval."),
        Column("quiet_latest", "date", "Upper end of its interval; null if past five years."),
        Column("note", "string", "What to bear in mind about the figures."),
    ),
    key=(*PROJECT_KEY, "release"),
)
