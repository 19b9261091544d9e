"""Saved exports, recognised by their content."""

from typing import TYPE_CHECKING

from pipeline.sources.files.unpacking import read_saved_file

if TYPE_CHECKING:
    from pipeline.sources.records import Page, Parsed

__all__ = ["FORMAT", "PARSERS", "parse_saved", "read_saved_file"]

FORMAT = "file/any"


def parse_saved(page: "Page") -> "Parsed":
    # Imported late: the reader of plain counts shares this package and has no use for Arrow.
    from pipeline.sources.files.recognition import parse_any

    return parse_any(page)


PARSERS = {FORMAT: parse_saved}
