"""bugs.mysql.com, through its CSV search."""

from pipeline.sources.mysql.search import BUGS, parse_bugs
from pipeline.sources.mysql.walk import fetch

__all__ = ["PARSERS", "fetch"]

PARSERS = {BUGS: parse_bugs}
