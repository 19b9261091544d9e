"""The workspace's tables. Each has a folder `source=NAME` for each source."""

from typing import get_args

from pipeline.config.sections import Exclusion, Outcome, Severity
from pipeline.tables.declaration import Column, Table

SEVERITIES: tuple[str, ...] = get_args(Severity)
EXCLUSIONS: tuple[str, ...] = ("vanished", "implausible-date", *get_args(Exclusion))

# In the workspace it is the folder's name, from which Parquet readers restore the column.
SOURCE = Column("source", "string", "The source's name in the config.", required=True)
PROJECT = Column(
    "project", "string", "The tracker's product; in Debian, a source package.", required=True
)
MONTH = Column("month", "date", "The first day of a UTC calendar month.", required=True)
_SEVERITY = Column("severity", "string", "Normalised severity.", required=True, values=SEVERITIES)
_COMPONENT = Column("component", "string", "The tracker's component; in Debian, the packages.")
_REPORTED = Column("reported", "integer", "Reports filed, counted or not.", required=True)
OPENED = Column("opened", "integer", "Counted bugs filed.", required=True)
_CLOSED = Column("closed", "integer", "Counted bugs closed, other than as moved.", required=True)

BUGS = Table(
    "bugs",
    "One row a bug. Cleaning marks rows and never drops them.",
    (
        Column("bug_id", "string", "The tracker's id.", required=True),
        PROJECT,
        _COMPONENT,
        Column("version", "string", "Affected version; several are separated by blanks or commas."),
        Column("os", "string", "Operating system."),
        Column("title", "string", "Summary, with reporters' and assignees' addresses masked."),
        Column("opened_at", "datetime", "When it was filed, in UTC.", required=True),
        Column("updated_at", "datetime", "When it last changed, in UTC."),
        Column("closed_at", "datetime", "When it was last closed, in UTC; null while open."),
        Column(
            "closed_at_quality",
            "string",
            "Whether `closed_at` is the true time or a stand-in, usually the last change.",
            values=("exact", "estimated"),
        ),
        _SEVERITY,
        Column("outcome", "string", "Normalised state.", required=True, values=get_args(Outcome)),
        Column("reporter", "string", "Keyed hash of who filed it."),
        Column("assignee", "string", "Keyed hash of who has it."),
        Column("excluded_reason", "string", "Why it is not counted, else null.", values=EXCLUSIONS),
        Column(
            "date_flag",
            "string",
            "A date that was not believed.",
            values=("implausible-opening", "implausible-closing"),
        ),
        Column("duplicate_of", "string", "The earliest of the Debian bugs merged with it."),
        Column("tracker_severity", "string", "The tracker's own severity; in Jira, the priority."),
        Column("tracker_status", "string", "The tracker's own status."),
        Column("tracker_resolution", "string", "The tracker's own resolution."),
        Column("tracker_kind", "string", "The tracker's own issue type."),
        Column("labels", "string", "Labels or tags, one a line."),
        Column(
            "other_projects",
            "string",
            "The further source packages of a Debian bug of several, separated by commas.",
        ),
    ),
    key=("bug_id",),
)

MONTHLY_COUNTS = (
    _REPORTED,
    OPENED,
    _CLOSED,
    Column("moved", "integer", "Counted bugs closed as moved to another tracker.", required=True),
    Column(
        "end_unknown",
        "integer",
        "Counted bugs filed this month that are not known to be open, yet have no closing time.",
        required=True,
    ),
    Column(
        "backlog",
        "integer",
        "Running sum of `opened` less `closed`, `moved` and `end_unknown`.",
        required=True,
    ),
    Column("cumulative", "integer", "Running sum of `opened`.", required=True),
)
COMPLETE = Column(
    "complete", "boolean", "False if only partly observed; models leave it out.", required=True
)

MONTHLY = Table(
    "monthly",
    "One row for each project and month, from its first report on, empty months included.",
    (PROJECT, MONTH, *MONTHLY_COUNTS, COMPLETE),
    key=("project", "month"),
)

BREAKDOWN = Table(
    "monthly_breakdown",
    "The monthly counts split by component and severity. Rows of zeros are left out.",
    (PROJECT, MONTH, _COMPONENT, _SEVERITY, _REPORTED, OPENED, _CLOSED),
    key=("project", "month", "component", "severity"),
)

REJECTS = Table(
    "rejects",
    "Records that could not be read. The raw archive keeps whatever was received of them.",
    (
        Column("bug_id", "string", "The tracker's id, if that much could be read."),
        Column("place", "string", "The file and line, for a saved file.", required=True),
        Column("reason", "string", "What is wrong with it.", required=True),
    ),
)

CORE_TABLES = (BUGS, MONTHLY, BREAKDOWN, REJECTS)
