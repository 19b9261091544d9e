"""GitLab issues."""

from functools import partial
from urllib.parse import quote

from pipeline.config.sources import GitlabSource
from pipeline.sources.by_change import walk_by_change
from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.forge import Forge, ForgeListing, parse_listing
from pipeline.sources.gitlab.replies import ISSUES, read_issues
from pipeline.sources.protocol import Harvest

PARSERS = {ISSUES: partial(parse_listing, read_issues)}

_GITLAB = Forge(
    name="GitLab",
    page_format=ISSUES,
    number_key="iid",
    since_parameter="updated_after",
    query={"state": "all", "order_by": "updated_at", "sort": "asc"},
    headers={"Accept": "application/json"},
)


def fetch(source: GitlabSource, client: Client, harvest: Harvest) -> None:
    if client.key:
        client.authenticate(Credentials(headers={"PRIVATE-TOKEN": client.key}))
    site = source.url.removesuffix("/api/v4")
    url = f"{site}/api/v4/projects/{quote(source.repository, safe='')}/issues"
    walk_by_change(ForgeListing(_GITLAB, url, source.repository, client, harvest), harvest)
