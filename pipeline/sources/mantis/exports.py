"""Mantis's saved files."""

from pipeline.sources.declaration import Exports
from pipeline.sources.tabular.layouts import Layout, headers, signs

_LAYOUT = Layout(
    "mantis",
    signs("Date Submitted, Reproducibility, View Status"),
    headers(
        bug_id="Id",
        project="Project",
        component="Category",
        version="Product Version, Version",
        os="OS",
        title="Summary",
        opened_at="Date Submitted",
        updated_at="Updated, Last Update, last_updated",
        severity="Severity",
        status="Status",
        resolution="Resolution",
        reporter="Reporter",
        assignee="Assigned To",
    ),
    "In Mantis add date_submitted to the CSV columns and export again",
)

EXPORTS = Exports(
    layout=_LAYOUT,
)
