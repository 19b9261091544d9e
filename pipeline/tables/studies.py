"""A snapshot's result tables about studies. They are long, so one layout serves every method."""

from pipeline.tables.declaration import Column, Table
from pipeline.tables.results import REASON, STATUS

_STUDY = Column("study", "string", "Its name in the config's `systems`.", required=True)
_PART = Column("part", "string", "A fit or a step within the study.", required=True)
_FIGURE = Column("figure", "string", "The figure's id within the study.", required=True)

STUDIES = Table(
    "studies",
    "One row a study.",
    (
        _STUDY,
        Column(
            "method",
            "string",
            "Which method it applies.",
            required=True,
            values=("hardware", "stack", "components", "porting", "modules"),
        ),
        Column("subject", "string", "The projects and the time studied.", required=True),
        Column("simulated", "boolean", "Whether any of its bugs are simulated.", required=True),
        STATUS,
        REASON,
        Column("finding", "string", "What came out, in plain words."),
    ),
    key=("study",),
)

STUDY_PARTS = Table(
    "study_parts",
    "The status of each fit or step of a study.",
    (_STUDY, _PART, STATUS, REASON),
    key=("study", "part"),
)

STUDY_VALUES = Table(
    "study_values",
    "Parameters and measures.",
    (
        _STUDY,
        _PART,
        Column("quantity", "string", "What it is.", required=True),
        Column("value", "number", "Null where it does not exist."),
        Column("unit", "string", "Its unit, if it has one."),
    ),
    key=("study", "part", "quantity"),
)

STUDY_FIGURES = Table(
    "study_figures",
    "The figures of each study, in the order in which to read them.",
    (
        _STUDY,
        _FIGURE,
        Column("title", "string", "What it shows.", required=True),
        Column("x_label", "string", "The horizontal axis, with its unit.", required=True),
        Column("y_label", "string", "The vertical axis, with its unit.", required=True),
        Column("caption", "string", "How to read it."),
    ),
    key=("study", "figure"),
)

STUDY_POINTS = Table(
    "study_points",
    "The data of those figures.",
    (
        _STUDY,
        _FIGURE,
        Column("line", "string", "Its legend entry.", required=True),
        Column(
            "style",
            "string",
            "Observed points, a model's line, a simulated sample path, or bars.",
            required=True,
            values=("observed", "model", "path", "bar"),
        ),
        Column("x", "number", "Place on the horizontal axis; a bar's number.", required=True),
        Column("label", "string", "A bar's name."),
        Column("y", "number", "The value."),
        Column("lower", "number", "Lower edge of a band around a model's line."),
        Column("upper", "number", "Its upper edge."),
    ),
    key=("study", "figure", "line", "x"),
)

STUDY_PACKAGES = Table(
    "study_packages",
    "The packages of a hardware study's population, those with the most open critical bugs first. "
    "`source` and `project` lead to a package's row in `outlooks`.",
    (
        _STUDY,
        Column("project", "string", "The package; in Debian, a source package.", required=True),
        Column("source", "string", "Where its bugs are from; null if its name matches nothing."),
        Column(
            "open_critical",
            "integer",
            "Open counted bugs of severity `critical`: in Debian, the release-critical ones.",
            required=True,
        ),
        Column("open_bugs", "integer", "All its open counted bugs.", required=True),
        Column("critical_ids", "string", "The ids of the newest ten open critical bugs."),
    ),
    key=("study", "project"),
)

STUDY_TABLES = (STUDIES, STUDY_PARTS, STUDY_VALUES, STUDY_FIGURES, STUDY_POINTS, STUDY_PACKAGES)
