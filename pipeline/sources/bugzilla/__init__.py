"""Bugzilla."""

from pipeline.sources.bugzilla.rest import fetch
from pipeline.sources.bugzilla.rest_replies import BUGS, HISTORY, parse_bugs, parse_histories

__all__ = ["PARSERS", "fetch"]

PARSERS = {BUGS: parse_bugs, HISTORY: parse_histories}
