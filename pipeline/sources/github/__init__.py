"""GitHub issues."""

from functools import partial

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.github.contact import CONTACT
from pipeline.sources.github.exports import EXPORTS
from pipeline.sources.github.replies import ISSUES, read_issues
from pipeline.sources.github.source import GithubSource
from pipeline.sources.github.walk import fetch
from pipeline.sources.github.words import WORDS
from pipeline.sources.walks.forge import parse_listing

TRACKER = Tracker(
    "github",
    connectors=[Connector(GithubSource, fetch, CONTACT)],
    parsers={ISSUES: partial(parse_listing, read_issues)},
    exports=EXPORTS,
    words=WORDS,
)
