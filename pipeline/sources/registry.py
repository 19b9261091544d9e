"""Every tracker, and the folder that declares it."""

from dataclasses import replace
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, get_args

from pydantic import ConfigDict, create_model

from pipeline.config.sources import LiveSource
from pipeline.errors import BugtideError
from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.protocol import Parser
from pipeline.sources.words import SHARED, Words

# A saved file goes to the first that recognises it.
_MODULES = {
    "azure": "pipeline.sources.azure",
    "youtrack": "pipeline.sources.youtrack",
    "jira": "pipeline.sources.jira",
    "mantis": "pipeline.sources.mantis",
    "redmine": "pipeline.sources.redmine",
    "bugzilla": "pipeline.sources.bugzilla",
    "mysql": "pipeline.sources.mysql",
    "debbugs": "pipeline.sources.debbugs",
    "launchpad": "pipeline.sources.launchpad",
    "sourceforge": "pipeline.sources.sourceforge",
    "trac": "pipeline.sources.trac",
    "gitlab": "pipeline.sources.gitlab",
    "github": "pipeline.sources.github",
    "file": "pipeline.sources.files",
}


def trackers() -> list[Tracker]:
    return [_declaration(name, module) for name, module in _MODULES.items()]


def tracker_named(name: str) -> Tracker:
    return _declaration(name, _MODULES[name]) if name in _MODULES else _plain_table(name)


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
    if not hasattr(module, "TRACKER"):
        return _undeclared(name, module)
    tracker: Tracker = module.TRACKER
    return replace(tracker, words=tracker.words.adding(_translated_words(tracker)))


@cache
def _plain_table(name: str) -> Tracker:
    """A table that no tracker wrote may be in any of their languages."""
    translated = [words for tracker in trackers() for words in _translated_words(tracker)]
    words = Words(labels_have_meaning=True).adding(translated)
    # With one column for both, people write a resolution as the status.
    endings = {word: end for word, end in words.resolutions.items() if word not in SHARED.statuses}
    return Tracker(name, words=words.adding([Words(statuses=endings)]))


def _translated_words(tracker: Tracker) -> list[Words]:
    layout = tracker.exports.layout
    return [language.words for language in layout.languages.values()] if layout else []


def _undeclared(name: str, module: ModuleType) -> Tracker:
    """A module with only `fetch` and `PARSERS` takes a live source's keys, and any others."""

    class AnyKeys(LiveSource):
        model_config = ConfigDict(extra="allow")

    kind: Any = Literal[name]
    source = create_model(name, __base__=AnyKeys, kind=(kind, ...))
    return Tracker(name, [Connector(source, module.fetch)], module.PARSERS)
