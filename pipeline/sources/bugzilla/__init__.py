"""Bugzilla, through REST where the site has it and through its pages where it has not."""

from pipeline.config.sources import BugzillaSource
from pipeline.errors import SourceError
from pipeline.sources.bugzilla import activity, pages, rest, rest_replies
from pipeline.sources.bugzilla.rest_api import NoRestError
from pipeline.sources.client import Client
from pipeline.sources.protocol import Harvest

PARSERS = {
    rest_replies.BUGS: rest_replies.parse_bugs,
    rest_replies.HISTORY: rest_replies.parse_histories,
    pages.LIST: pages.parse_list,
    activity.ACTIVITY: activity.parse_activity,
}


def fetch(source: BugzillaSource, client: Client, harvest: Harvest) -> None:
    if source.interface != "pages":
        try:
            site = rest.RestSite(source, client, harvest)
        except NoRestError as error:
            if source.interface == "rest":
                raise SourceError(
                    f"{error} If this Bugzilla has no REST interface, set `interface: pages`."
                ) from None
        else:
            site.fetch()
            return
    pages.PagesSite(source, client, harvest).fetch()
