"""Jira, Server and Cloud."""

from pipeline.sources.jira.replies import ISSUES, parse_issues
from pipeline.sources.jira.walk import fetch

__all__ = ["PARSERS", "fetch"]

PARSERS = {ISSUES: parse_issues}
