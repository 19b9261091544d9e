"""Trac's queries and reports as CSV, and its table of tickets."""

from pipeline.sources.declaration import ROUND_CAPS, Exports
from pipeline.sources.tabular.layouts import Layout, headers, signs
from pipeline.sources.words import Words, meanings

WORDS = Words(
    statuses=meanings(
        open="needs review, needs work, needs info, positive review, reviewing, infoneeded,"
        " infoneeded new, testing"
    ),
    resolutions=meanings(invalid="needs info"),
    severities=meanings(critical="release blocker"),
    kinds=meanings(
        bug="defect (bug), uncategorized",
        other="task (blessed), cleanup/optimization, patch",
    ),
)

EXPORTS = Exports(
    layout=Layout(
        "trac",
        signs("changetime + time, created"),
        headers(
            bug_id="id, ticket",
            project="project, product",
            component="component",
            version="version",
            title="summary",
            opened_at="time, created",
            updated_at="changetime",
            severity="severity, priority",
            status="status",
            resolution="resolution",
            kind="type",
            reporter="reporter",
            assignee="owner",
        ),
        "In Trac's query add the column Created",
        expected={"status": "status", "resolution": "resolution", "kind": "type"},
    ),
    caps=(100, *ROUND_CAPS),
)
