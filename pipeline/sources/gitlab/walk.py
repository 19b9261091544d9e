"""The walk over a GitLab repository's issues."""

from urllib.parse import quote

from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.gitlab.replies import ISSUES
from pipeline.sources.gitlab.source import GitlabSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.forge import Forge, walk_forge

GITLAB = Forge(
    name="GitLab",
    page_format=ISSUES,
    number_key="iid",
    since_parameter="updated_after",
    by_change={"state": "all", "order_by": "updated_at", "sort": "asc"},
    by_filing={"state": "all", "order_by": "created_at", "sort": "desc"},
    headers={"Accept": "application/json"},
)


def issues_url(source: GitlabSource, client: Client) -> str:
    """The address of the list, for which `client` now carries the key."""
    if client.key:
        client.authenticate(Credentials(headers={"PRIVATE-TOKEN": client.key}))
    site = source.url.removesuffix("/api/v4")
    return f"{site}/api/v4/projects/{quote(source.repository, safe='')}/issues"


def fetch(source: GitlabSource, client: Client, recorder: Recorder) -> None:
    whole = walk_forge(GITLAB, issues_url(source, client), source.repository, client, recorder)
    if not client.key and False in recorder.held()["is_open"].unique().to_pylist():
        recorder.warn(
            "Without a key GitLab does not say which issues were closed as duplicates, so those "
            "count as fixed bugs unless they are labelled `duplicate`. Name a token with the "
            "scope read_api in api_key_env."
        )
    recorder.commit(listed_all=whole)
