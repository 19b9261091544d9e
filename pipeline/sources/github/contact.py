"""First contact with a GitHub repository."""

import re

from pipeline.errors import InputError
from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages, peek
from pipeline.sources.github.source import GithubSource
from pipeline.sources.github.walk import GITHUB, issues_url
from pipeline.sources.walks.by_change import BUGS_A_REQUEST
from pipeline.sources.walks.forge import get_issues

_HOSTS = ("github.com", "www.github.com", "api.github.com")
_REPOSITORY = re.compile(r"(?:/api/v3)?(?:/repos(?=/.+/))?/([\w.-]+)/([\w.-]+?)(?:\.git)?(?:/.*)?")
_NO_OWNERS = ("orgs", "users", "topics", "settings", "issues", "pulls", "marketplace", "sponsors")
_HOURLY_WITHOUT_KEY = 60


def _recognise(address: Address) -> Proposal | None:
    if "github" not in re.split(r"[.-]", address.host) or address.host.endswith(".github.io"):
        return None
    if not (proposal := _proposal(address)):
        raise InputError(f"Give a repository's address, such as {address.origin}/OWNER/NAME.")
    return proposal


def _ask(address: Address, client: Client) -> Proposal | None:
    if proposal := _proposal(address):
        keys = proposal.keys
        if "open_issues_count" in peek(client, f"{keys['url']}/repos/{keys['repository']}"):
            return proposal
    return None


def _proposal(address: Address) -> Proposal | None:
    found = _REPOSITORY.fullmatch(address.path)
    if not found or found[1] in _NO_OWNERS:
        return None
    enterprise = {} if address.host in _HOSTS else {"url": f"{address.origin}/api/v3"}
    keys = {**enterprise, "repository": f"{found[1]}/{found[2]}"}
    return Proposal(found[2], keys, "Settings > Developer settings; it also lifts the rate limit")


def _try_out(source: GithubSource, client: Client) -> Trial:
    """The list has no total, but issues and pull requests are numbered from 1, and both come."""
    query = {**GITHUB.by_filing, "per_page": 1}
    _, newest = get_issues(GITHUB, issues_url(source, client), source.repository, client, query)
    listed = int(newest[0]["number"]) if newest else 0
    search = {"q": f"repo:{source.repository} is:issue", "per_page": 1}
    issues = peek(client, f"{source.url}/search/issues", search).get("total_count")
    is_limited = not client.key and source.url == GithubSource.model_fields["url"].default
    notes = [] if isinstance(issues, int) else ["Pull requests are among the bugs counted here."]
    requests = 2 + pages(listed, BUGS_A_REQUEST)
    if is_limited and requests > _HOURLY_WITHOUT_KEY:
        notes.append(f"GitHub allows {_HOURLY_WITHOUT_KEY} requests an hour without a key.")
    return Trial(
        issues if isinstance(issues, int) else listed,
        requests,
        key_accepted=True,
        hourly_limit=_HOURLY_WITHOUT_KEY if is_limited else None,
        notes=notes,
    )


CONTACT = Contact(_try_out, _recognise, _ask, knows_hosts=True)
