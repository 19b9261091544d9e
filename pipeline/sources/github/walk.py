"""The walk over a GitHub repository's issues."""

from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.github.replies import ISSUES
from pipeline.sources.github.source import GithubSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.by_change import walk_by_change
from pipeline.sources.walks.forge import Forge, ForgeListing

_GITHUB = Forge(
    name="GitHub",
    page_format=ISSUES,
    number_key="number",
    since_parameter="since",
    query={"state": "all", "sort": "updated", "direction": "asc"},
    headers={"Accept": "application/vnd.github+json"},
    throttle_wait=60,  # its rule for a secondary rate limit that states no time
)


def fetch(source: GithubSource, client: Client, recorder: Recorder) -> None:
    if client.key:
        client.authenticate(Credentials(headers={"Authorization": f"Bearer {client.key}"}))
    url = f"{source.url}/repos/{source.repository}/issues"
    walk_by_change(ForgeListing(_GITHUB, url, source.repository, client, recorder), recorder)
