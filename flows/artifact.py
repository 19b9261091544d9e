"""A run's summary as Markdown, for Prefect's UI."""

import re
from collections.abc import Iterable, Sequence

from pipeline.publish.plain_text import funnel_row
from pipeline.publish.report.overview import headline_table
from pipeline.workspace.snapshots import Snapshot


def summary_markdown(snapshot: Snapshot, is_new: bool) -> str:
    summary = snapshot.summary
    blocks = [
        f"# {'Published' if is_new else 'Nothing changed since'} {snapshot.id}",
        "**These results come from simulated bugs.**" if summary["simulated"] else "",
        _table(
            ["Source", "Fetched", "Rejected", "Excluded", "Counted"],
            map(funnel_row, summary["sources"]),
        ),
        *(
            f"**{_text(s['source'])} failed:** {_text(s['error'])}"
            for s in summary["sources"]
            if s["error"]
        ),
        _table(*headline_table(summary)),
    ]
    return "\n\n".join(filter(None, blocks))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str | None]]) -> str:
    lines = [
        headings,
        ["---"] * len(headings),
        *([_text(cell or "-") for cell in row] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _text(text: str) -> str:
    """Trackers' text is no markup."""
    return re.sub(r"[\\`*_\[\]<>|&#!~:\r\n]", lambda found: f"&#{ord(found[0])};", text)
