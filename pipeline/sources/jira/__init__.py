"""Jira, Server and Cloud."""

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.jira.contact import CONTACT
from pipeline.sources.jira.exports import EXPORTS
from pipeline.sources.jira.projects import projects_from_keys
from pipeline.sources.jira.replies import ISSUES, UNSEARCHABLE, parse_issues, parse_unsearchable
from pipeline.sources.jira.source import JiraSource
from pipeline.sources.jira.walk import fetch
from pipeline.sources.words import Words

TRACKER = Tracker(
    "jira",
    connectors=[Connector(JiraSource, fetch, CONTACT)],
    parsers={ISSUES: parse_issues, UNSEARCHABLE: parse_unsearchable},
    exports=EXPORTS,
    words=Words(
        advice="If they are translations: Jira Server answers in the account's language, so use "
        "an account that is set to English."
    ),
    projects=projects_from_keys,
)
