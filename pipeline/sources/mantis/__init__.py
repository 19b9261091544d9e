"""MantisBT."""

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.mantis.contact import CONTACT
from pipeline.sources.mantis.exports import EXPORTS
from pipeline.sources.mantis.replies import ISSUES, PROJECTS, parse_issues, parse_projects
from pipeline.sources.mantis.source import MantisSource
from pipeline.sources.mantis.walk import fetch

TRACKER = Tracker(
    "mantis",
    connectors=[Connector(MantisSource, fetch, CONTACT)],
    parsers={ISSUES: parse_issues, PROJECTS: parse_projects},
    exports=EXPORTS,
)
