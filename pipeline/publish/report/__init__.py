"""report.html: a snapshot as one page, which needs no network."""

from pipeline.publish.report import overview
from pipeline.publish.report.context import Row, read_context
from pipeline.publish.report.page import render_page
from pipeline.publish.report.project_tables import ProjectTables
from pipeline.publish.report.script_data import ScriptData, index_entry
from pipeline.publish.report.studies import read_studies
from pipeline.workspace.snapshots import Snapshot

__all__ = ["ProjectTables", "write_report"]


def write_report(
    snapshot: Snapshot, manifest: Row, changes: Row | None, tables: ProjectTables | None = None
) -> None:
    """Write report.html, and any files that it needs, into a snapshot that is being made."""
    context = read_context(snapshot.summary, manifest, changes)
    projects = snapshot.summary["projects"]
    featured, studies = overview.featured(projects), read_studies(snapshot)
    columns = overview.columns(projects, snapshot.summary, context.changes)
    index = [index_entry(project, columns) for project in projects]
    data = ScriptData(projects, context, tables or ProjectTables(snapshot))
    if data.is_sharded:
        data.write_shards(snapshot.path)
    page = render_page(
        snapshot.summary,
        manifest,
        changes,
        context,
        columns=columns,
        featured=featured,
        studies=studies,
        is_sharded=data.is_sharded,
        packed=data.embedded(index, featured, studies),
    )
    snapshot.report.write_bytes(page.encode())
