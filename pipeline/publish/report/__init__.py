"""report.html."""

from html import escape
from typing import Any

from pipeline.snapshots import Snapshot


def write_report(
    snapshot: Snapshot, manifest: dict[str, Any], changes: dict[str, Any] | None
) -> None:
    """Write report.html, and any files that it needs, into a snapshot that is being made."""
    names = "".join(f"<li>{escape(row['project'])}</li>" for row in snapshot.summary["projects"])
    snapshot.report.write_text(f"<!doctype html><title>bugtide</title><ul>{names}</ul>", "utf-8")
