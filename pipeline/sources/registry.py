"""Every tracker, and the folder that declares it."""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, get_args

from pydantic import ConfigDict, create_model

from pipeline.config.sources import LiveSource
from pipeline.errors import BugtideError
from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.protocol import Parser

# A saved file goes to the first that recognises it.
_MODULES = {
    "jira": "pipeline.sources.jira",
    "bugzilla": "pipeline.sources.bugzilla",
    "mantis": "pipeline.sources.mantis",
    "redmine": "pipeline.sources.redmine",
    "mysql": "pipeline.sources.mysql",
    "debbugs": "pipeline.sources.debbugs",
    "gitlab": "pipeline.sources.gitlab",
    "github": "pipeline.sources.github",
    "file": "pipeline.sources.files",
}


def trackers() -> list[Tracker]:
    return [_declaration(name, module) for name, module in _MODULES.items()]


def tracker_named(name: str) -> Tracker:
    """A plain table, which no tracker wrote, gets an empty declaration."""
    return _declaration(name, _MODULES[name]) if name in _MODULES else Tracker(name)


def connectors() -> dict[str, Connector]:
    """By the `kind` that a config gives."""
    return {
        get_args(connector.source.model_fields["kind"].annotation)[0]: connector
        for tracker in trackers()
        for connector in tracker.connectors
    }


def parser(page_format: str) -> Parser:
    """The parser of a format, whose name is `TRACKER/WHAT`."""
    try:
        return tracker_named(page_format.partition("/")[0]).parsers[page_format]
    except KeyError:
        raise BugtideError(
            f"The archive holds pages of the format {page_format!r}, which this bugtide does not "
            "know. Upgrade bugtide."
        ) from None


@cache
def _declaration(name: str, module_name: str) -> Tracker:
    module = import_module(module_name)
    return module.TRACKER if hasattr(module, "TRACKER") else _undeclared(name, module)


def _undeclared(name: str, module: ModuleType) -> Tracker:
    """A module with only `fetch` and `PARSERS` takes a live source's keys, and any others."""

    class AnyKeys(LiveSource):
        model_config = ConfigDict(extra="allow")

    kind: Any = Literal[name]
    source = create_model(name, __base__=AnyKeys, kind=(kind, ...))
    return Tracker(name, [Connector(source, module.fetch)], module.PARSERS)
