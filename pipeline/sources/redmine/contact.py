"""First contact with a Redmine."""

from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages, peek
from pipeline.sources.redmine.api import PAGE, Api
from pipeline.sources.redmine.source import RedmineSource

_TABS = "issues|roadmap|versions|wiki|activity|news|repository|boards|files|documents|settings"
_WHOLE_SITE = r"(?:/issues(?:/\d+)?|/projects|/my/page|/login)?"


def _recognise(address: Address) -> Proposal | None:
    if address.host.endswith("sourceforge.net"):  # it has /projects/NAME too
        return None
    if found := address.match(rf"/projects/([a-z0-9][a-z0-9_-]*)(?:/(?:{_TABS})\b.*)?"):
        return _proposal(address.site(found), found[2])
    if (found := address.match("/issues")) and address.value("project_id"):
        return _proposal(address.site(found), address.value("project_id"))
    found = address.match(_WHOLE_SITE)
    if found and "redmine" in address.site(found) and not address.match(r"/issues/\d+"):
        return _proposal(address.site(found), "")
    return None


def _ask(address: Address, client: Client) -> Proposal | None:
    if found := address.match(r"/issues/\d+"):
        issue = peek(client, f"{address.origin}{address.path}.json").get("issue")
        if isinstance(issue, dict) and isinstance(issue.get("project"), dict):
            return _proposal(address.site(found), str(issue["project"].get("name")))
    elif found := address.match(_WHOLE_SITE):
        listed = peek(client, f"{address.site(found)}/projects.json")
        if {"projects", "total_count"} <= listed.keys():
            return _proposal(address.site(found), "")
    return None


def _proposal(site: str, project: str) -> Proposal:
    return Proposal(
        project or "redmine",
        {"url": site, **({"projects": [project]} if project else {})},
        "My account > API access key",
        "" if project else "The address names no project, so all are read. `projects` narrows it.",
    )


def _try_out(source: RedmineSource, client: Client) -> Trial:
    api = Api(source, client)
    roots = api.wanted()
    setting_out = client.requests_made
    parents = {it["identifier"]: it.get("parent", {}).get("id") for it in api.projects}
    identifiers = {it["id"]: it["identifier"] for it in api.projects}

    def is_below_root(project: str) -> bool:
        above = identifiers.get(parents.get(project))
        return above is not None and (above in roots or is_below_root(above))

    totals = {root: api.count(root) for root in roots or [""]}
    sizes = {root: total or len(api.issues(root, 0, PAGE).items) for root, total in totals.items()}
    with_versions = sum(not roots or it in roots or is_below_root(it) for it in parents)
    return Trial(
        sum(size for root, size in sizes.items() if not is_below_root(root)),
        setting_out + with_versions + sum(pages(size, PAGE) for size in sizes.values()),
        key_accepted=True,
        at_least=None in totals.values(),
    )


CONTACT = Contact(_try_out, _recognise, _ask)
