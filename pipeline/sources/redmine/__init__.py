"""Redmine."""

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.redmine.contact import CONTACT
from pipeline.sources.redmine.exports import EXPORTS
from pipeline.sources.redmine.replies import ISSUES, VERSIONS, parse_issues, parse_versions
from pipeline.sources.redmine.source import RedmineSource
from pipeline.sources.redmine.walk import fetch
from pipeline.sources.redmine.words import WORDS

TRACKER = Tracker(
    "redmine",
    connectors=[Connector(RedmineSource, fetch, CONTACT)],
    parsers={ISSUES: parse_issues, VERSIONS: parse_versions},
    exports=EXPORTS,
    words=WORDS,
)
