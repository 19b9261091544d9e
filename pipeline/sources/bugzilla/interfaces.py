"""Fetch through REST where the site has it, and through its pages where it has not."""

from pipeline.errors import SourceError
from pipeline.sources.bugzilla import pages, rest
from pipeline.sources.bugzilla.rest_api import NoRestError
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.client import Client
from pipeline.sources.protocol import Recorder


def fetch(source: BugzillaSource, client: Client, recorder: Recorder) -> None:
    # Only REST states `is_open`. A site that had none is asked again in each sweep.
    held = recorder.held()
    had_no_rest = recorder.since and held["is_open"].null_count == len(held)
    if source.interface == "rest" or (source.interface == "auto" and not had_no_rest):
        try:
            site = rest.RestSite(source, client, recorder)
        except NoRestError as error:
            if source.interface == "rest":
                raise SourceError(
                    f"{error} If this Bugzilla has no REST interface, set `interface: pages`."
                ) from None
        else:
            site.fetch()
            return
    pages.PagesSite(source, client, recorder).fetch()
