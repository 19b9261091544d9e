"""A snapshot's headline table, as a notebook shows it."""

from html import escape
from typing import Any

import pandas as pd

from pipeline.publish.plain_text import number, span

_MOST_PROJECTS = 20


def headline_html(snapshot_id: str, summary: dict[str, Any]) -> str:
    projects = sorted(summary["projects"], key=lambda project: -project["counted"])
    ahead = f"Next {summary['horizon']} months ({summary['level']:.0%} range)"
    rows = [
        {
            "Source": project["source"],
            "Project": project["project"],
            "Counted": number(project["counted"]),
            "Trend": project["recent_trend"],
            ahead: span(*(project["forecast"][key] for key in ("median", "lower", "upper"))),
        }
        for project in projects[:_MOST_PROJECTS]
    ]
    caption = f"Snapshot {snapshot_id}" + (", of SIMULATED bugs" if summary["simulated"] else "")
    if len(projects) > len(rows):
        caption += f": the {len(rows)} largest of {len(projects):,} projects"
    table = pd.DataFrame(rows).fillna("-").to_html(index=False, escape=True)
    return f"<p>{escape(caption)}</p>{table}"
