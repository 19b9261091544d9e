"""report.html: a snapshot as one page, which needs no network."""

from pipeline.publish.report import overview
from pipeline.publish.report.context import Row, read_context, read_projects
from pipeline.publish.report.page import render_page
from pipeline.publish.report.project_tables import ProjectTables
from pipeline.publish.report.script_data import ScriptData
from pipeline.publish.report.studies import read_studies
from pipeline.workspace.snapshots import Snapshot

__all__ = ["write_report"]


def write_report(snapshot: Snapshot, manifest: Row, changes: Row | None) -> None:
    """Write report.html, and any files that it needs, into a snapshot that is being made."""
    context, tables = read_context(snapshot, manifest, changes), ProjectTables(snapshot)
    projects = read_projects(snapshot, tables.recent_counts)
    featured, studies = overview.featured(projects), read_studies(snapshot)
    data = ScriptData(projects, context, tables)
    if data.is_sharded:
        data.write_shards(snapshot.path)
    page = render_page(
        snapshot.summary,
        manifest,
        changes,
        context,
        projects,
        featured=featured,
        studies=studies,
        is_sharded=data.is_sharded,
        packed=data.embedded(featured, studies),
    )
    snapshot.report.write_bytes(page.encode())
