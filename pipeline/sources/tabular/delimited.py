"""CSV and its kin, saved or fresh from a tracker."""

from dataclasses import replace

from pipeline.formats.csv_grid import read_grid
from pipeline.formats.text import Utf8, to_utf8
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.rows import read_rows


def parse_delimited(page: Page, *, tracker: str | None = None) -> Parsed:
    """Raises InputError unless a header names an id and a filing date.

    `tracker` is for live replies: it fixes the layout, and no row is taken for a footer.
    """
    text = to_utf8(page.body, page.name, page.options.encoding)
    grid = read_grid(text.content, page.name, lambda rows: find_header(rows, page, tracker))
    parsed = read_rows(grid, page, footers=tracker is None)
    return with_doubt(parsed, text)


def with_doubt(parsed: Parsed, text: Utf8) -> Parsed:
    """Add the warning about a guessed encoding."""
    if not text.doubt:
        return parsed
    warning = f"{text.doubt} name the right one with `encoding` (--encoding)."
    return replace(parsed, warnings=[*parsed.warnings, warning])
