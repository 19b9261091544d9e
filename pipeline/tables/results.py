"""A snapshot's result tables about projects."""

from pipeline.tables.answers import (
    COMPONENT_OUTLOOKS,
    FIX_CURVES,
    NOTICES,
    RELEASE_COMPARISONS,
    RELEASE_CURVES,
    RELEASES,
    TIME_TO_FIX,
)
from pipeline.tables.core import MONTH
from pipeline.tables.declaration import Column, Table
from pipeline.tables.keys import PROJECT_COLUMNS, PROJECT_KEY, REASON, STATUS
from pipeline.tables.outlooks import (
    BACKTESTS,
    FORECASTS,
    OUTLOOKS,
    RELEASE_OUTLOOKS,
    UNUSUAL_MONTHS,
)

_VERDICTS = ("falling", "steady", "rising")

_SERIES = (
    *PROJECT_COLUMNS,
    Column(
        "scope",
        "string",
        "Which of the project's bugs.",
        required=True,
        values=("project", "release", "severity"),
    ),
    Column("name", "string", "The release or the severity; `all` for a project.", required=True),
)
SERIES_KEY = (*PROJECT_KEY, "scope", "name")


PROJECTS = Table(
    "projects",
    "One row a project. Those that span products or sources have the source `combined`.",
    (
        *PROJECT_COLUMNS,
        Column("members", "string", "What a combined project joins, one `source/project` a line."),
        Column("simulated", "boolean", "Whether its bugs are simulated.", required=True),
        Column("observed_until", "datetime", "Up to when its source was seen.", required=True),
        Column("reported", "integer", "Rows in `bugs`, counted or not.", required=True),
        Column("counted", "integer", "Counted bugs.", required=True),
        Column("backlog", "integer", "Counted bugs that are open.", required=True),
        Column("critical_backlog", "integer", "The critical ones."),
        Column("fingerprint", "string", "Of all that its forecasts rest on."),
    ),
    key=PROJECT_KEY,
)

TALLIES = Table(
    "tallies",
    "A project's counted bugs by component and by severity, and its other reports by exclusion.",
    (
        *PROJECT_COLUMNS,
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
        Column("trend", "string", "Of the whole series, or since its turn.", values=_VERDICTS),
        Column("trend_statistic", "number", "Laplace statistic, adjusted for overdispersion."),
        Column("trend_p_value", "number", "Its two-sided p-value; null if a turn decided."),
        Column("recent_trend", "string", "The verdict on the last 36 months.", values=_VERDICTS),
        Column("recent_trend_p_value", "number", "Its two-sided p-value, likewise."),
        Column(
            "shape",
            "string",
            "The course of the whole series.",
            values=(*_VERDICTS, "rose-then-fell", "fell-then-rose"),
        ),
        Column("peak_month", "date", "The middle of its busiest stretch, of up to 3 months."),
        Column("peak_rate", "number", "Bugs a month in that stretch."),
        Column("latest_rate", "number", "Bugs a month at its end, over up to 12 months."),
        Column("trend_summary", "string", "The trend in words."),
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
        Column("noise", "number", "Scatter of the counts within stretches; 1 for Poisson."),
        Column(
            "gof_p_value",
            "number",
            "F test of the shape; small if the counts depart from the curve for long stretches.",
        ),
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

# These depend on one series' counts alone, so they are kept while its fingerprint stays.
SERIES_TABLES = (SERIES, FITS, CURVES)
OUTLOOK_TABLES = (OUTLOOKS, FORECASTS, BACKTESTS, UNUSUAL_MONTHS, RELEASE_OUTLOOKS)
ANSWER_TABLES = (RELEASES, RELEASE_CURVES, RELEASE_COMPARISONS, COMPONENT_OUTLOOKS)
FIX_TABLES = (TIME_TO_FIX, FIX_CURVES)
PROJECT_TABLES = (
    *(PROJECTS, TALLIES, NOTICES),
    *(*SERIES_TABLES, *OUTLOOK_TABLES, *ANSWER_TABLES, *FIX_TABLES),
)
