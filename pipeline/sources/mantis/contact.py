"""First contact with a Mantis."""

from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, count_by_probing, pages
from pipeline.sources.mantis.api import Api
from pipeline.sources.mantis.source import MantisSource
from pipeline.sources.mantis.walk import LIGHT_PAGE, NO_HISTORY, PAGE

_PAGES = (
    "view_all_bug_page|view_all_set|my_view_page|main_page|roadmap_page|changelog_page|set_project"
    "|summary_page|bug_report_page|bug_view_page|login_page|manage_proj_edit_page"
)
_COUNTING_PAGE = 2000


def _recognise(address: Address) -> Proposal | None:
    found = address.match(rf"/(?:(?:{_PAGES})\.php|api/rest(?:/.*)?)")
    if not found and any(map(address.value, ("id", "project_id", "project_id[]"))):
        found = address.match(r"/(?:view|search)\.php")
    front = address.match(r"(?:/index\.php)?")
    if not found and front and front[1].count("/") < 2 and "mantis" in address.site(front):
        found = front
    return _proposal(address, address.site(found)) if found else None


def _ask(address: Address, client: Client) -> Proposal | None:
    site = address.origin + address.path.removesuffix("/index.php")
    # Even a refusal carries the header.
    url = f"{site}/api/rest/index.php/projects"
    is_mantis = client.request(url, lambda reply: "X-Mantis-Version" in reply.headers)
    return _proposal(address, site) if is_mantis else None


def _proposal(address: Address, site: str) -> Proposal:
    keys = ("project_id", "project_id[]", "project")
    # 1;2 is the sub-project 2 of 1. Zero and below stand for all projects, or the current one.
    named = [value.rpartition(";")[2] for key in keys for value in address.query.get(key, ())]
    projects = [name for name in named if name.strip("0") and not name.startswith("-")]
    return Proposal(
        "mantis",
        {"url": site, **({"projects": projects} if projects else {})},
        "My Account > API Tokens",
        "" if projects else "The address names no project, so all are read. `projects` narrows it.",
    )


def _try_out(source: MantisSource, client: Client) -> Trial:
    api = Api(source, client)
    roots = api.wanted() or [0]

    def size_of(project: int) -> int:
        return count_by_probing(
            len(api.issues(project, 1, _COUNTING_PAGE, light=True).items),
            lambda row: bool(api.issues(project, row, 1, light=True).items),
        )

    sizes = list(map(size_of, roots))
    sample = api.issues(roots[0], 1, 1).items
    return Trial(
        sum(sizes),
        2 + sum(pages(size, PAGE) + pages(size, LIGHT_PAGE) + 2 for size in sizes),
        key_accepted=True,
        notes=[NO_HISTORY] if sample and "history" not in sample[0] else [],
    )


CONTACT = Contact(_try_out, _recognise, _ask)
