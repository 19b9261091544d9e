"""A snapshot's headline table, as a notebook shows it."""

from html import escape
from typing import Any

import pandas as pd

from pipeline.publish.report.overview import headline_table


def headline_html(snapshot_id: str, summary: dict[str, Any]) -> str:
    headings, rows = headline_table(summary)
    caption = f"Snapshot {snapshot_id}" + (", of SIMULATED bugs" if summary["simulated"] else "")
    if len(summary["projects"]) > len(rows):
        caption += f": the {len(rows)} largest of {len(summary['projects']):,} projects"
    table = pd.DataFrame(rows, columns=headings).to_html(index=False, escape=True)
    return f"<p>{escape(caption)}. Ranges are {summary['level']:.0%}.</p>{table}"
