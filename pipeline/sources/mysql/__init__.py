"""bugs.mysql.com, through its CSV search."""

from pipeline.sources.declaration import Connector, Tracker
from pipeline.sources.mysql.contact import CONTACT
from pipeline.sources.mysql.exports import EXPORTS
from pipeline.sources.mysql.search import BUGS, parse_bugs
from pipeline.sources.mysql.source import MysqlSource
from pipeline.sources.mysql.walk import fetch
from pipeline.sources.mysql.words import WORDS

TRACKER = Tracker(
    "mysql",
    connectors=[Connector(MysqlSource, fetch, CONTACT)],
    parsers={BUGS: parse_bugs},
    exports=EXPORTS,
    words=WORDS,
)
