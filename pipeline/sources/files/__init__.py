"""Saved exports, recognised by their content and handed to the tracker that wrote them."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.records import Page, Parsed

FORMAT = "file/any"


def parse_saved(page: Page) -> Parsed:
    # Imported late, since it asks the registry, which imports this.
    from pipeline.sources.files.recognition import parse_any

    return parse_any(page)


TRACKER = Tracker("file", parsers={FORMAT: parse_saved})
