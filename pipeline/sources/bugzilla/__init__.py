"""Bugzilla."""

from pipeline.sources.bugzilla import activity, pages, rest_replies
from pipeline.sources.bugzilla.contact import CONTACT
from pipeline.sources.bugzilla.exports import EXPORTS
from pipeline.sources.bugzilla.interfaces import fetch
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.bugzilla.words import WORDS
from pipeline.sources.declaration import Connector, Tracker

TRACKER = Tracker(
    "bugzilla",
    connectors=[Connector(BugzillaSource, fetch, CONTACT)],
    parsers={
        rest_replies.BUGS: rest_replies.parse_bugs,
        rest_replies.HISTORY: rest_replies.parse_histories,
        rest_replies.PRODUCTS: rest_replies.parse_products,
        pages.LIST: pages.parse_list,
        activity.ACTIVITY: activity.parse_activity,
    },
    exports=EXPORTS,
    words=WORDS,
)
