"""A snapshot's result tables about projects."""

from models.status import Status
from pipeline.tables.core import MONTH, PROJECT, SOURCE
from pipeline.tables.declaration import Column, Table

STATUS = Column(
    "status", "string", "How far it can be used.", required=True, values=tuple(map(str, Status))
)
REASON = Column("reason", "string", "Why, if the status is not `ok`.")
_VERDICTS = ("falling", "steady", "rising")

_PROJECT = (SOURCE, PROJECT)
_SERIES = (
    *_PROJECT,
    Column(
        "scope",
        "string",
        "Which of the project's bugs.",
        required=True,
        values=("project", "release", "severity"),
    ),
    Column("name", "string", "The release or the severity; `all` for a project.", required=True),
)
_FIX_GROUP = (
    *_PROJECT,
    Column("severity", "string", "A severity, or `all`.", required=True),
    Column(
        "quality",
        "string",
        "`exact` uses true closing times alone; `estimated` adds stand-ins, which run late.",
        required=True,
        values=("exact", "estimated"),
    ),
)
PROJECT_KEY = ("source", "project")
SERIES_KEY = (*PROJECT_KEY, "scope", "name")


def _range(what: str) -> tuple[Column, ...]:
    return (
        Column("median", "number", f"Central forecast of {what}."),
        Column("lower", "number", "Lower end of its interval."),
        Column("upper", "number", "Upper end of its interval."),
    )


PROJECTS = Table(
    "projects",
    "One row a project. Those that span products or sources have the source `combined`.",
    (
        *_PROJECT,
        Column("members", "string", "What a combined project joins, one `source/project` a line."),
        Column("simulated", "boolean", "Whether its bugs are simulated.", required=True),
        Column("observed_until", "datetime", "Up to when its source was seen.", required=True),
        Column("reported", "integer", "Rows in `bugs`, counted or not.", required=True),
        Column("counted", "integer", "Counted bugs.", required=True),
        Column("backlog", "integer", "Counted bugs that are open.", required=True),
    ),
    key=PROJECT_KEY,
)

TALLIES = Table(
    "tallies",
    "A project's counted bugs by component and by severity, and its other reports by exclusion.",
    (
        *_PROJECT,
        Column(
            "dimension",
            "string",
            "What is tallied.",
            required=True,
            values=("component", "severity", "excluded_reason"),
        ),
        Column("value", "string", "The component, severity or reason; null for no component."),
        Column("bugs", "integer", "How many.", required=True),
    ),
    key=(*PROJECT_KEY, "dimension", "value"),
)

SERIES = Table(
    "series",
    "Each series of counted bugs in complete months that was assessed, with its trend.",
    (
        *_SERIES,
        Column("first_month", "date", "Time 0 of the models lies in this month."),
        Column("months", "integer", "Its length.", required=True),
        Column("bugs", "integer", "Its sum.", required=True),
        Column("note", "string", "What was left out of it."),
        Column("trend", "string", "Laplace verdict on the whole series.", values=_VERDICTS),
        Column("trend_statistic", "number", "Laplace statistic, adjusted for overdispersion."),
        Column("trend_p_value", "number", "Its two-sided p-value."),
        Column("recent_trend", "string", "The verdict on the last 36 months.", values=_VERDICTS),
        Column("recent_trend_p_value", "number", "Its two-sided p-value."),
        Column("best_model", "string", "The usable growth model with the lowest AIC."),
        STATUS,
        REASON,
        Column("fingerprint", "string", "Of its counts and settings.", required=True),
    ),
    key=SERIES_KEY,
)

FITS = Table(
    "fits",
    "One row for each series and growth model. Time is in months.",
    (
        *_SERIES,
        Column("model", "string", "The model's id.", required=True),
        Column("rank", "integer", "By AIC, from 1; null without a usable curve."),
        STATUS,
        REASON,
        Column("params", "string", "Parameters, as a JSON object.", required=True),
        Column("intervals", "string", "The best model's profile-likelihood intervals, as JSON."),
        Column("log_likelihood", "number", "Poisson, with the log-factorial terms."),
        Column("aic", "number", "Akaike's information criterion."),
        Column("bic", "number", "The Bayesian information criterion."),
        Column("mse", "number", "Mean squared error of the cumulative counts."),
        Column("dispersion", "number", "Variance over mean about the curve; 1 for Poisson."),
        Column("gof_p_value", "number", "Goodness of fit; small means that the model misfits."),
        Column("remaining", "number", "Expected bugs yet to be reported."),
        Column("remaining_lower", "number", "Lower end of its interval."),
        Column("remaining_upper", "number", "Upper end of its interval."),
        Column("remaining_reason", "string", "Why `remaining` is withheld."),
        Column("intensity", "number", "Expected bugs a month at the series' end."),
        Column("mtbf", "number", "Mean months between bugs then."),
        Column("chance_of_no_bug", "number", "In the coming month."),
        Column("months_to_target", "number", "Until `fitting.target_intensity`; null for never."),
    ),
    key=(*SERIES_KEY, "model"),
)

CURVES = Table(
    "curves",
    "Cumulative bugs at the end of up to 48 months of each fitted series, and over the horizon.",
    (
        *_SERIES,
        MONTH,
        Column("observed", "integer", "As counted; null in the future."),
        Column("rank_1", "number", "As the best model in `fits` expects."),
        Column("rank_2", "number", "As the second expects."),
        Column("rank_3", "number", "As the third expects."),
    ),
    key=(*SERIES_KEY, "month"),
)

OUTLOOKS = Table(
    "outlooks",
    "Each project's forecast total over the horizon, and the forecaster's record on it.",
    (
        *_PROJECT,
        STATUS,
        REASON,
        Column("first_month", "date", "The first month forecast."),
        *_range("the counted bugs over the horizon"),
        Column("naive", "number", "The last 12 months' total, scaled to the horizon."),
        Column("backtest_cuts", "integer", "Past forecasts that were scored.", required=True),
        Column("backtest_reason", "string", "Why there are none."),
        Column("error", "number", "Their mean absolute error, on the scale of ln(1 + count)."),
        Column("naive_error", "number", "The naive forecast's, on the same cuts."),
        Column("error_ratio", "number", "`error` over `naive_error`; below 1 beats the naive."),
        Column("coverage", "number", "The share of their intervals that held the truth."),
        Column("interval_score", "number", "Their mean interval score, on the same scale."),
    ),
    key=PROJECT_KEY,
)

FORECASTS = Table(
    "forecasts",
    "Each project's forecast, month by month.",
    (*_PROJECT, MONTH, *_range("the month's counted bugs")),
    key=(*PROJECT_KEY, "month"),
)

BACKTESTS = Table(
    "backtests",
    "Past forecasts, each made from the months before `month` alone.",
    (
        *_PROJECT,
        MONTH,
        Column("actual", "integer", "Counted bugs over the horizon that followed.", required=True),
        *_range("that total"),
        Column("naive", "number", "The naive forecast of it."),
    ),
    key=(*PROJECT_KEY, "month"),
)

UNUSUAL_MONTHS = Table(
    "unusual_months",
    "Those of the last 12 months that lie far outside their own one-month forecast.",
    (
        *_PROJECT,
        MONTH,
        Column("actual", "integer", "Counted bugs.", required=True),
        *_range("the month"),
        Column("direction", "string", "Which way.", required=True, values=("high", "low")),
    ),
    key=(*PROJECT_KEY, "month"),
)

TIME_TO_FIX = Table(
    "time_to_fix",
    "Kaplan-Meier estimates. Open bugs, and those closed without a fix, are censored.",
    (
        *_FIX_GROUP,
        STATUS,
        REASON,
        Column("fixed", "integer", "Fixes behind the estimate.", required=True),
        Column("censored", "integer", "Bugs not seen fixed.", required=True),
        Column("median_days", "number", "By when half are fixed; null if they never are."),
        Column("median_lower", "number", "Lower end of its interval."),
        Column("median_upper", "number", "Upper end of its interval."),
    ),
    key=(*PROJECT_KEY, "severity", "quality"),
)

FIX_CURVES = Table(
    "fix_curves",
    "The Kaplan-Meier curves at fixed ages.",
    (
        *_FIX_GROUP,
        Column("days", "integer", "Age.", required=True),
        Column("share_unfixed", "number", "The share of bugs not fixed by then.", required=True),
    ),
    key=(*PROJECT_KEY, "severity", "quality", "days"),
)

# These depend on one series' counts alone, so they are kept while its fingerprint stays.
SERIES_TABLES = (SERIES, FITS, CURVES, OUTLOOKS, FORECASTS, BACKTESTS, UNUSUAL_MONTHS)
PROJECT_TABLES = (PROJECTS, TALLIES, *SERIES_TABLES, TIME_TO_FIX, FIX_CURVES)
