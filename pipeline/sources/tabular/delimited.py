"""CSV and its kin, saved or fresh from a tracker."""

import re
from dataclasses import replace

from pipeline.formats.csv_grid import Line, read_grid
from pipeline.formats.spellings import fold
from pipeline.formats.text import Utf8, first_fault, to_utf8, wide_encoding
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.header_words import translated_headers
from pipeline.sources.tabular.rows import read_rows

_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp1251", "big5", "koi8_r", "cp949", "euc_jp")
_HEAD = 2**12


def parse_delimited(page: Page, *, tracker: str | None = None) -> Parsed:
    """Raises InputError unless a header names a filing date.

    `tracker` is for live replies: it fixes the columns, and no row is taken for a footer.
    """
    text = to_utf8(page.body, page.name, page.options.encoding or _code_page(page.body))
    below = None if tracker else Line.below
    grid = read_grid(text.content, page.name, lambda rows: find_header(rows, page, tracker, below))
    parsed = read_rows(grid, page, footers=tracker is None)
    if tracker:
        parsed = replace(parsed, facts=())
    return parsed if text.guess == grid.columns.layout.encoding else with_doubt(parsed, text)


def _code_page(body: bytes) -> str | None:
    """The one in which the header has a tracker's own words, which leaves no doubt."""
    header = body[:_HEAD].partition(b"\n")[0]
    if first_fault(header + b"\n") is None or wide_encoding(body):
        return None

    def known(code_page: str) -> int:
        cells = re.split(r"[,;\t|]", header.decode(code_page, "replace"))
        legible = (cell for cell in cells if not cell.isascii() and "\ufffd" not in cell)
        return sum(fold(cell) in translated_headers() for cell in legible)

    best = max(_CODE_PAGES, key=known)
    try:
        return best if known(best) and body.decode(best) else None
    except UnicodeError:
        return None


def with_doubt(parsed: Parsed, text: Utf8) -> Parsed:
    """Add the warning about a guessed encoding."""
    if not text.doubt:
        return parsed
    warning = f"{text.doubt} name the right one with `encoding` (--encoding)."
    return replace(parsed, warnings=[*parsed.warnings, warning])
