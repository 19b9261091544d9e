"""The Debian BTS."""

from pipeline.sources.debbugs.exports import EXPORTS
from pipeline.sources.debbugs.logs import LOG, parse_log
from pipeline.sources.debbugs.projects import one_project_each
from pipeline.sources.debbugs.source import DebbugsSource
from pipeline.sources.debbugs.statuses import STATUS, parse_statuses
from pipeline.sources.debbugs.walk import fetch
from pipeline.sources.debbugs.words import WORDS
from pipeline.sources.declaration import Connector, Tracker

TRACKER = Tracker(
    "debbugs",
    connectors=[Connector(DebbugsSource, fetch)],
    parsers={STATUS: parse_statuses, LOG: parse_log},
    exports=EXPORTS,
    words=WORDS,
    projects=one_project_each,
)
