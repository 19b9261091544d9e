"""GitLab issues."""

from functools import partial

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.gitlab.contact import CONTACT
from pipeline.sources.gitlab.exports import EXPORTS
from pipeline.sources.gitlab.replies import ISSUES, read_issues
from pipeline.sources.gitlab.source import GitlabSource
from pipeline.sources.gitlab.walk import fetch
from pipeline.sources.gitlab.words import WORDS
from pipeline.sources.walks.forge import parse_listing

TRACKER = Tracker(
    "gitlab",
    connectors=[Connector(GitlabSource, fetch, CONTACT)],
    parsers={ISSUES: partial(parse_listing, read_issues)},
    exports=EXPORTS,
    words=WORDS,
)
