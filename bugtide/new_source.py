"""`init --from`: the source that an address in a browser stands for, written into a config."""

import re
import unicodedata
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pipeline.config.editing import ConfigText
from pipeline.config.loading import build_config
from pipeline.config.sections import COMBINED
from pipeline.config.sources import LiveSource
from pipeline.errors import InputError, SourceError, TransientError
from pipeline.sources.budget import Budget
from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, read_address
from pipeline.sources.registry import connectors

_ADVICE = (
    "Copy the address of a project's own page: a Bugzilla product or search, a Jira, Mantis or "
    "Redmine project, a GitHub or GitLab repository, or a Debian package. Or write the source by "
    "hand; `bugtide init` gives examples."
)


@dataclass(frozen=True)
class Addition:
    name: str
    lines: str | None  # as written; None if the config had this source already
    note: str = ""


def add_source(path: Path, url: str, name: str | None = None) -> Addition:
    """Add the source to the config at `path`, which is made if there is none."""
    kind, proposal = _identified(read_address(url))
    keys = {"kind": kind, **proposal.keys}
    config, wanted = ConfigText(path), _essence(keys)
    build_config({"sources": {name or kind: keys}}, path.parent)
    for known, others in config.sources.items():
        if _essence(others) == wanted:
            return Addition(known, None)
    taken = {COMBINED, *(str(known).lower() for known in config.sources)}
    if name and name.lower() in taken:
        raise InputError(f"The name {name!r} is taken in {path}. Give another with --name.")
    name = name or _free_name(proposal.name, kind, taken)
    comments = [
        f"For private bugs, export a key from {proposal.key_place}:",
        f"api_key_env: {name[:24].upper().replace('-', '_')}_API_KEY",
    ]
    lines = config.add_source(name, keys, comments if proposal.key_place else [])
    return Addition(name, lines, proposal.note)


def _identified(address: Address) -> tuple[str, Proposal]:
    contacts = {kind: it.contact for kind, it in connectors().items() if it.contact}
    for kind, contact in sorted(contacts.items(), key=lambda pair: not pair[1].knows_hosts):
        if proposal := contact.recognise(address):
            return kind, proposal
    return _asked(address, contacts)


def _asked(address: Address, contacts: dict[str, Contact]) -> tuple[str, Proposal]:
    site = LiveSource(kind="unknown", url=address.origin, min_interval=0.3, retries=0, timeout=20)
    unknown = f"The address does not tell which tracker {address.host} is"
    with TemporaryDirectory() as scratch:
        budget = Budget(Path(scratch), site.min_interval, *site.request_limits())
        with closing(Client(site, budget)) as client:
            for kind, contact in contacts.items():
                try:
                    if proposal := contact.ask(address, client):
                        return kind, proposal
                except TransientError as error:
                    cause = str(error).split(". ")[0].rstrip(".")
                    raise InputError(f"{unknown}, and {cause}. {_ADVICE}") from None
                except SourceError:
                    continue  # a login page in place of what another tracker would have there
    raise InputError(f"{unknown}, and neither does the site. {_ADVICE}")


def _essence(keys: Any) -> tuple[Any, ...]:
    """What tells one live source from another. A config in the making may hold broken ones."""
    with suppress(InputError):
        source = build_config({"sources": {"one": keys}}, Path()).sources["one"]
        if isinstance(source, LiveSource):
            return source.kind, source.url, source.scope()
    return ()


def _free_name(wish: str, kind: str, taken: set[str]) -> str:
    letters = unicodedata.normalize("NFKD", wish).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9_]+", letters))[:40]
    stem = stem if stem[:1].isalpha() else f"{kind}-{stem}".rstrip("-")
    names = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)
