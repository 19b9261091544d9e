"""The Debian BTS, over SOAP."""

from pipeline.sources.debbugs.logs import LOG, parse_log
from pipeline.sources.debbugs.statuses import STATUS, parse_statuses
from pipeline.sources.debbugs.walk import fetch

__all__ = ["PARSERS", "fetch"]

PARSERS = {STATUS: parse_statuses, LOG: parse_log}
