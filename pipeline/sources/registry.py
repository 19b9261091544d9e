"""Every kind of tracker, and the module that speaks to it."""

from importlib import import_module
from types import ModuleType

from pipeline.errors import BugtideError
from pipeline.sources.protocol import Parser

# Imported on demand, so that a run pays only for the trackers that it uses.
_MODULES = {
    "bugzilla": "pipeline.sources.bugzilla",
    "debbugs": "pipeline.sources.debbugs",
    "file": "pipeline.sources.files",
    "github": "pipeline.sources.github",
    "gitlab": "pipeline.sources.gitlab",
    "jira": "pipeline.sources.jira",
    "mysql": "pipeline.sources.mysql",
}


def connector(kind: str) -> ModuleType:
    return import_module(_MODULES[kind])


def parser(page_format: str) -> Parser:
    """The parser of a format, whose name is `KIND/WHAT`. Archives hold these names for ever."""
    try:
        found: Parser = connector(page_format.partition("/")[0]).PARSERS[page_format]
    except KeyError:
        raise BugtideError(
            f"The archive holds pages of the format {page_format!r}, which this bugtide does not "
            "know. Upgrade bugtide."
        ) from None
    return found
