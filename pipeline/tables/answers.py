"""A snapshot's tables about notices, releases, components and the time to fix."""

from pipeline.tables.declaration import Column, Table
from pipeline.tables.keys import PROJECT_COLUMNS, PROJECT_KEY, REASON, STATUS, forecast_range

_RELEASE = (*PROJECT_COLUMNS, Column("release", "string", "Its name.", required=True))
_FIX_GROUP = (
    *PROJECT_COLUMNS,
    Column("severity", "string", "A severity, or `all`.", required=True),
    Column(
        "quality",
        "string",
        "`exact` uses true closing times alone. `estimated` adds stand-ins, which run late, so "
        "its times are upper bounds and its shares by age lower bounds.",
        required=True,
        values=("exact", "estimated"),
    ),
)
FIRST_MONTHS = (3, 6, 12)

NOTICES = Table(
    "notices",
    "Events in a project's records that are not the software's doing.",
    (
        *PROJECT_COLUMNS,
        Column(
            "kind",
            "string",
            "What happened.",
            required=True,
            values=("import", "bulk-edit", "silence", "partial-export"),
        ),
        Column("first_day", "date", "When it began, in UTC; null for a partial export."),
        Column("last_day", "date", "When it ended, or the last day observed."),
        Column("bugs", "integer", "Reports caught up in it; for a silence, those to be expected."),
        Column(
            "affects",
            "string",
            "Which of `trend`, `forecast`, `time_to_fix` and `backlog`, with commas between.",
            required=True,
        ),
        Column("message", "string", "The same in words.", required=True),
    ),
    key=(*PROJECT_KEY, "kind", "first_day", "message"),
)

RELEASES = Table(
    "releases",
    "Releases and their first months. Of those without a date, small ones are left out.",
    (
        *_RELEASE,
        Column("position", "integer", "From 1 for the oldest.", required=True),
        Column(
            "kind",
            "string",
            "A `pre-release` is not known to be out. A `branch`, such as trunk, never will be.",
            required=True,
            values=("release", "pre-release", "branch"),
        ),
        Column("current", "boolean", "Whether it is the newest that is out.", required=True),
        Column("start", "date", "When it came out; null unless it is a `release`."),
        Column(
            "start_basis",
            "string",
            "Where `start` comes from.",
            values=("config", "tracker", "estimated"),
        ),
        Column("predates_records", "boolean", "Whether it may be older than an estimated `start`."),
        Column("age_months", "integer", "Whole months observed since `start`."),
        Column("bugs", "integer", "All its counted bugs.", required=True),
        Column("critical", "integer", "The critical ones.", required=True),
        Column("before_start", "integer", "Those filed before `start`."),
        Column("recent", "integer", "Those of the last 12 complete months.", required=True),
        Column("open", "integer", "Those that are open.", required=True),
        Column("open_critical", "integer", "Those that are open and critical.", required=True),
        *(
            Column(f"{name}_{months}", "integer", f"{what} of its first {months} months, if seen.")
            for name, what in (("bugs", "Bugs"), ("critical", "Critical bugs"))
            for months in FIRST_MONTHS
        ),
    ),
    key=(*PROJECT_KEY, "position"),
)

RELEASE_CURVES = Table(
    "release_curves",
    "The first 36 months of each project's six newest releases, as far as they were seen.",
    (
        *_RELEASE,
        Column("age", "integer", "Whole months since its start.", required=True),
        Column("bugs", "integer", "Counted bugs from its start to that age.", required=True),
        Column("critical", "integer", "The critical ones.", required=True),
    ),
    key=(*PROJECT_KEY, "release", "age"),
)

RELEASE_COMPARISONS = Table(
    "release_comparisons",
    "Each release against the one before, at the same age. Their use may differ.",
    (
        *_RELEASE,
        Column("previous", "string", "The release before.", required=True),
        Column(
            "measure",
            "string",
            "Counted bugs, or the share of them that is critical.",
            required=True,
            values=("bugs", "critical_share"),
        ),
        Column("months", "integer", "The first months compared: at most 12.", required=True),
        Column("value", "number", "The release's figure."),
        Column("previous_value", "number", "That of the one before."),
        Column("ratio", "number", "`value` over `previous_value`."),
        Column("lower", "number", "Lower end of its 95% interval."),
        Column("upper", "number", "Upper end of its 95% interval."),
        Column(
            "verdict",
            "string",
            "`unclear` if that interval holds 1; null if it cannot be told, or may not be out.",
            values=("lower", "higher", "unclear"),
        ),
        Column("sentence", "string", "The same in words.", required=True),
    ),
    key=(*PROJECT_KEY, "release", "measure"),
)

COMPONENT_OUTLOOKS = Table(
    "component_outlooks",
    "Where the bugs come from, for projects with 20 bugs in several components in 36 months.",
    (
        *PROJECT_COLUMNS,
        Column("component", "string", "A bug of several counts for each.", required=True),
        Column("rank", "integer", "From 1 for the one that will bring most.", required=True),
        Column("recent", "integer", "Counted bugs of the last 12 complete months.", required=True),
        Column("share", "number", "Their share of those that name a component."),
        Column("earlier_share", "number", "The same in the 24 months before."),
        *forecast_range("its counted bugs over the horizon"),
        Column("open", "integer", "Its counted bugs that are open.", required=True),
        Column("open_critical", "integer", "The critical ones.", required=True),
        Column("earlier_open_critical", "integer", "The same a year ago, if closings can tell."),
        Column("share_growing", "boolean", "Whether its share clearly grew.", required=True),
        Column("critical_growing", "boolean", "Whether `open_critical` did.", required=True),
        Column("finding", "string", "What grew, in words."),
    ),
    key=(*PROJECT_KEY, "rank"),
)

TIME_TO_FIX = Table(
    "time_to_fix",
    "Aalen-Johansen estimates: an open bug may yet be fixed, one closed unfixed never is.",
    (
        *_FIX_GROUP,
        STATUS,
        REASON,
        Column("fixed", "integer", "Fixes behind the estimate.", required=True),
        Column("censored", "integer", "Bugs not seen fixed.", required=True),
        Column("closed_unfixed", "integer", "Those of them that were closed."),
        Column("open", "integer", "Those of them that are open."),
        Column("median_days", "number", "By when half are fixed; null if never, or `estimated`."),
        Column("median_lower", "number", "Lower end of its interval."),
        Column("median_upper", "number", "Upper end of its interval."),
        Column("median_at_most", "number", "If `estimated`, a bound; null after a bulk edit."),
        Column("share_fixed", "number", "The share ever fixed: by the longest age seen."),
        Column("share_fixed_lower", "number", "Lower end of its interval."),
        Column("share_fixed_upper", "number", "Upper end of its interval."),
        Column("share_fixed_30", "number", "The share fixed within 30 days."),
        Column("share_fixed_365", "number", "The share fixed within 365 days."),
        Column("sentence", "string", "The shares, and how far the times hold, in words."),
    ),
    key=(*PROJECT_KEY, "severity", "quality"),
)

FIX_CURVES = Table(
    "fix_curves",
    "The Aalen-Johansen curves at fixed ages.",
    (
        *_FIX_GROUP,
        Column("days", "integer", "Age.", required=True),
        Column("share_unfixed", "number", "The share of bugs not fixed by then.", required=True),
    ),
    key=(*PROJECT_KEY, "severity", "quality", "days"),
)
