"""The offline page of `bugtide ship --out`."""

from collections.abc import Sequence
from pathlib import Path

from pipeline.publish.report.rendering import render
from pipeline.publish.ship.charts import charts
from pipeline.publish.ship.wording import TABLE_NOTE, Words
from pipeline.workspace.storage import write_bytes


def write_page(path: Path, file_name: str, campaigns: Sequence[Words]) -> None:
    html = render(
        Path(__file__).with_name("ship.html.jinja"),
        title=f"Ship or wait: {file_name}",
        credit=f"bugtide ship, {file_name}",
        campaigns=[(words, charts(words)) for words in campaigns],
        table_note=TABLE_NOTE,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, html.encode(errors="replace"))
