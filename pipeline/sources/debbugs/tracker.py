"""The declaration of the Debian BTS."""

from pipeline.sources.debbugs.builders import BUILDERS, parse_builders
from pipeline.sources.debbugs.contact import SOAP_CONTACT, SPOOL_CONTACT, UDD_CONTACT
from pipeline.sources.debbugs.exports import EXPORTS
from pipeline.sources.debbugs.revision import revise
from pipeline.sources.debbugs.soap.logs import LOG, parse_log
from pipeline.sources.debbugs.soap.statuses import STATUS, parse_statuses
from pipeline.sources.debbugs.soap.walk import fetch as fetch_soap
from pipeline.sources.debbugs.source import DebbugsSource, SpoolSource, UddSource
from pipeline.sources.debbugs.spool.pages import SPOOL, parse_spool
from pipeline.sources.debbugs.spool.walk import fetch as fetch_spool
from pipeline.sources.debbugs.udd.pages import UDD, parse_udd
from pipeline.sources.debbugs.udd.walk import fetch as fetch_udd
from pipeline.sources.debbugs.words import WORDS
from pipeline.sources.declaration import Connector, Tracker

TRACKER = Tracker(
    "debbugs",
    connectors=[
        Connector(DebbugsSource, fetch_soap, SOAP_CONTACT),
        Connector(SpoolSource, fetch_spool, SPOOL_CONTACT),
        Connector(UddSource, fetch_udd, UDD_CONTACT),
    ],
    parsers={
        STATUS: parse_statuses,
        LOG: parse_log,
        SPOOL: parse_spool,
        UDD: parse_udd,
        BUILDERS: parse_builders,
    },
    exports=EXPORTS,
    words=WORDS,
    revise=revise,
)
