"""The walk over a GitLab repository's issues."""

from urllib.parse import quote

from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.gitlab.replies import ISSUES
from pipeline.sources.gitlab.source import GitlabSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.by_change import walk_by_change
from pipeline.sources.walks.forge import Forge, ForgeListing

_GITLAB = Forge(
    name="GitLab",
    page_format=ISSUES,
    number_key="iid",
    since_parameter="updated_after",
    query={"state": "all", "order_by": "updated_at", "sort": "asc"},
    headers={"Accept": "application/json"},
)


def fetch(source: GitlabSource, client: Client, recorder: Recorder) -> None:
    if client.key:
        client.authenticate(Credentials(headers={"PRIVATE-TOKEN": client.key}))
    site = source.url.removesuffix("/api/v4")
    url = f"{site}/api/v4/projects/{quote(source.repository, safe='')}/issues"
    walk_by_change(ForgeListing(_GITLAB, url, source.repository, client, recorder), recorder)
