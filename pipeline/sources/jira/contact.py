"""First contact with a Jira."""

import re

from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages
from pipeline.sources.jira.search import MOST_KEYS, Search, one_of
from pipeline.sources.jira.source import JiraSource
from pipeline.sources.replies import Reply
from pipeline.sources.walks.by_change import BUGS_A_REQUEST
from pipeline.sources.walks.names import refuse_empty

_CLOUD = r"(?:/jira/(?:software|core|servicedesk|polaris)(?:/c)?)?"
_PROJECT = rf"{_CLOUD}/projects/([A-Z][A-Z0-9_]+)(?:/(?!repos\b).*)?"  # /repos is Bitbucket's
_ISSUE = r"/browse/([A-Za-z]\w+?)(?:-\d+)?(?:/.*)?"
_NAME = r""""[^"]+"|'[^']+'|[^\s,()]+"""
_IN_JQL = re.compile(rf"\bproject\s*(?:=\s*({_NAME})|in\s*\(([^)]*)\))", re.IGNORECASE)


def _recognise(address: Address) -> Proposal | None:
    if found := address.match(_PROJECT) or address.match(_ISSUE):
        projects = [found[2].upper()]
    elif found := address.match(r"/(?:issues|secure/\w+\.jspa)"):
        clause = _IN_JQL.search(address.value("jql") or address.value("jqlQuery"))
        named = re.findall(_NAME, clause[1] or clause[2]) if clause else []
        projects = [name.strip("\"'") for name in named] or address.query.get("projectKey", [])
    if not found or not projects:
        return None
    if address.host.endswith(".atlassian.net"):
        place = "id.atlassian.com > Security > API tokens; also set `user` to your e-mail address"
        return Proposal(projects[0], {"url": address.origin, "projects": projects}, place)
    keys = {"url": address.site(found), "projects": projects}
    return Proposal(projects[0], keys, "Profile > Personal Access Tokens")


def _try_out(source: JiraSource, client: Client) -> Trial:
    search = Search(source, client)

    def is_known(reply: Reply) -> bool:
        # A search may answer a wrong key as it does a visitor.
        if reply.status == 401:
            raise client.unexpected(reply)
        return reply.status == 200 and not reply.is_html

    accepted = bool(client.key) and client.request(f"{source.url}/rest/api/2/myself", is_known)
    counts = {name: _count(search, name) for name in source.projects}
    advice = f"A private project needs a key. {client.key_advice()}"
    refuse_empty("projects", source.projects, (), lambda name: range(counts[name]), advice)
    bugs = sum(counts.values())
    return Trial(bugs, 2 + 2 * len(counts) + pages(bugs, BUGS_A_REQUEST), key_accepted=accepted)


def _count(search: Search, project: str) -> int:
    """Cloud gives no total, but numbers a project's issues from 1."""
    jql = f"{one_of('project', [project])} ORDER BY created DESC"
    found = search(jql, ["key"], MOST_KEYS)
    if found.total is not None:
        return found.total
    numbers = [int(issue["key"].rpartition("-")[2]) for issue in found.issues]
    return max(numbers) if found.following else len(numbers)


CONTACT = Contact(_try_out, _recognise)
