"""First contact with a GitLab repository."""

import re
from urllib.parse import quote

from pipeline.errors import InputError
from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages, peek
from pipeline.sources.gitlab.source import GitlabSource
from pipeline.sources.gitlab.walk import GITLAB, issues_url
from pipeline.sources.walks.by_change import BUGS_A_REQUEST
from pipeline.sources.walks.forge import get_issues

_HOSTS = ("salsa.debian.org", "invent.kde.org", "code.videolan.org", "framagit.org")
# Before 2019 there was no /-/ between a repository and its pages.
_PAGES = r"(?:\.git|/-(?:/.*)?|/(?:issues|merge_requests)(?:/\d+)?)?"
_REPOSITORY = re.compile(rf"/((?!groups/)[\w.-]+(?:/(?!-/)[\w.-]+?)+?){_PAGES}")


def _recognise(address: Address) -> Proposal | None:
    if "gitlab" not in address.host and address.host not in _HOSTS and "/-/" not in address.path:
        return None
    if not (proposal := _proposal(address)):
        raise InputError(f"Give a repository's address, such as {address.origin}/GROUP/NAME.")
    return proposal


def _ask(address: Address, client: Client) -> Proposal | None:
    if proposal := _proposal(address):
        site, repository = proposal.keys["url"], quote(proposal.keys["repository"], safe="")
        if "path_with_namespace" in peek(client, f"{site}/api/v4/projects/{repository}"):
            return proposal
    return None


def _proposal(address: Address) -> Proposal | None:
    if not (found := _REPOSITORY.fullmatch(address.path)):
        return None
    site, repository = address.origin, found[1]
    if "gitlab" not in address.host and re.fullmatch(r"gitlab/.+/.+", repository):
        site, repository = f"{site}/gitlab", repository.removeprefix("gitlab/")
    own_site = {} if address.host in ("gitlab.com", "www.gitlab.com") else {"url": site}
    keys = {**own_site, "repository": repository}
    return Proposal(repository.rpartition("/")[2], keys, "Preferences > Access tokens (read_api)")


def _try_out(source: GitlabSource, client: Client) -> Trial:
    query = {**GITLAB.by_filing, "per_page": 1}
    reply, newest = get_issues(GITLAB, issues_url(source, client), source.repository, client, query)
    total = reply.headers.get("X-Total", "")  # it is left out above 10,000
    bugs = int(total) if total.isdecimal() else int(newest[0]["iid"]) if newest else 0
    return Trial(bugs, 2 + pages(bugs, BUGS_A_REQUEST), key_accepted=True)


CONTACT = Contact(_try_out, _recognise, _ask, knows_hosts=True)
