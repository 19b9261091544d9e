"""The saved lists of MySQL's tracker."""

from pipeline.sources.declaration import Exports
from pipeline.sources.tabular.layouts import Layout, headers, signs

_LAYOUT = Layout(
    "mysql",
    signs("ID + Entered + Modified, Type, Severity"),
    headers(
        bug_id="ID",
        component="Type, Category",
        version="Version",
        os="OS",
        title="Summary",
        opened_at="Entered",
        updated_at="Modified",
        severity="Severity",
        status="Status",
    ),
    project="MySQL",
)

EXPORTS = Exports(
    layout=_LAYOUT,
)
