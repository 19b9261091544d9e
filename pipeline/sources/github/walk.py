"""The walk over a GitHub repository's issues."""

from pipeline.sources.client import Client
from pipeline.sources.credentials import Credentials
from pipeline.sources.github.replies import ISSUES
from pipeline.sources.github.source import GithubSource
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.forge import Forge, walk_forge

_API_VERSION = "2022-11-28"  # that of the recorded replies; GitHub ends it on 10 March 2028


def _explain(status: int, said: str) -> str | None:
    if status == 410 and "disabled" in said:
        return f"GitHub says: {said} Switch issues on again, or set `retired: true` to keep them."
    if status == 410 or (status == 400 and "version" in said.lower()):
        return (
            f"GitHub answered HTTP {status} ({said or 'no reason given'}), as it does once it has "
            f"ended the API version that bugtide asks for, {_API_VERSION}. Upgrade bugtide."
        )
    return None


GITHUB = Forge(
    name="GitHub",
    page_format=ISSUES,
    number_key="number",
    since_parameter="since",
    by_change={"state": "all", "sort": "updated", "direction": "asc"},
    by_filing={"state": "all", "sort": "created", "direction": "desc"},
    headers={"Accept": "application/vnd.github+json", "X-GitHub-Api-Version": _API_VERSION},
    throttle_wait=60,  # its rule for a secondary rate limit that states no time
    explain=_explain,
)


def issues_url(source: GithubSource, client: Client) -> str:
    """The address of the list, for which `client` now carries the key."""
    if client.key:
        client.authenticate(Credentials(headers={"Authorization": f"Bearer {client.key}"}))
    return f"{source.url}/repos/{source.repository}/issues"


def fetch(source: GithubSource, client: Client, recorder: Recorder) -> None:
    url = issues_url(source, client)
    recorder.commit(listed_all=walk_forge(GITHUB, url, source.repository, client, recorder))
