"""First contact with the Debian BTS, a copy of its spool, and UDD."""

import re

from pipeline.errors import InputError
from pipeline.sources.client import Client
from pipeline.sources.contact import Address, Contact, Proposal, Trial, pages
from pipeline.sources.debbugs.soap import calls
from pipeline.sources.debbugs.soap.walk import BUGS_PER_CALL, PACKAGES_PER_CALL
from pipeline.sources.debbugs.source import DebbugsSource, SpoolSource, UddSource
from pipeline.sources.debbugs.spool import walk as spool
from pipeline.sources.debbugs.udd import walk as udd
from pipeline.sources.walks.isolation import batched

_BTS = "https://bugs.debian.org"
_NAME = r"([a-z0-9][a-z0-9+.-]*?)"
_SOURCE, _BINARY = "source_packages", "packages"
# A host under debian.org and a path there, with the key for the package that it names.
_PAGES = (
    (rf"tracker/pkg/{_NAME}(?:/.*)?", _SOURCE),
    (rf"packages\.qa/(?:\w+/)?{_NAME}(?:\.html)?", _SOURCE),
    (rf"(?:packages|bugs)/(?:[\w-]+/)*src:{_NAME}", _SOURCE),
    (rf"packages/(?:[\w-]+/)?source/(?:[\w-]+/)?{_NAME}", _SOURCE),
    (rf"sources/src/{_NAME}(?:/.*)?", _SOURCE),
    (rf"packages/(?:[\w-]+/)*?(?!search$){_NAME}(?:/download|/filelist)?", _BINARY),
    (rf"bugs/(?!\d+$){_NAME}", _BINARY),
)
_PARAMETERS = {"src": _SOURCE, "source": _SOURCE, "pkg": _BINARY, "package": _BINARY}
_MOST_LISTINGS = 3  # a longer list of packages is sampled
# Rough rates of a first read: the disk bounds a spool's, and the network UDD's.
_SPOOL_BUGS_A_MINUTE, _UDD_BUGS_A_MINUTE = 50_000, 100_000


def _recognise(address: Address) -> Proposal | None:
    site, named = _BTS, dict[str, list[str]]()
    host = address.host.removesuffix(".debian.org")
    if report := address.match(r"/(cgi(?:-bin)?)/pkgreport\.cgi"):
        # Another project's debbugs may keep its scripts in another folder.
        site = address.site(report) + ("/cgi/soap.cgi" if report[2] == "cgi" else "")
        for parameter, key in _PARAMETERS.items():
            for value in address.query.get(parameter, ()):
                for name in filter(None, value.split(",")):
                    where = _SOURCE if name.startswith("src:") else key
                    # In an address, the plus of g++ reads as a blank.
                    named.setdefault(where, []).append(name.removeprefix("src:").replace(" ", "+"))
    elif host != address.host:
        for pattern, key in _PAGES:
            if not named and (found := re.fullmatch(pattern, host + address.path)):
                named[key] = [found[1]]
    if not named and (report or address.host == "bugs.debian.org"):
        raise InputError(f"Give a package's page, such as {_BTS}/src:NAME.")
    if not named:
        return None
    binary = f"For all that its source package builds, name that in `{_SOURCE}`."
    note = f"This reads one binary package. {binary}" if _SOURCE not in named else ""
    return Proposal(next(iter(named.values()))[0], {"url": site, **named}, note=note)


def _try_soap(source: DebbugsSource, client: Client) -> Trial:
    scope, bugs, listings = source.scope(), 0, 0
    met: set[str] = set()
    for key, names in (("src", scope[_SOURCE]), ("package", scope[_BINARY])):
        batches = len(batched(names, PACKAGES_PER_CALL))
        sample = [name.lower() for name in names[:: pages(batches, _MOST_LISTINGS)]]
        before = len(met)
        for batch in batched(sample, PACKAGES_PER_CALL):
            _, items = calls.call(client, source.url, "get_bugs", [key, batch, "archive", "both"])
            met.update(map(calls.text, items))
        bugs += round((len(met) - before) * len(names) / max(len(sample), 1))
        listings += batches
    if not bugs:
        raise InputError(
            "The BTS lists no bug for these packages, which is also its answer to a wrong name. "
            f"Check {_SOURCE} and {_BINARY}."
        )
    logs = min(bugs, source.logs_per_run) if source.closing_times else 0
    later = f"Each later refresh reads up to {logs:,} more logs, until all closings are exact."
    notes = [later] if 0 < logs < bugs else []
    return Trial(bugs, listings + pages(bugs, BUGS_PER_CALL) + logs, notes=notes)


def _try_spool(source: SpoolSource, _: None) -> Trial:
    narrowed = f"These are all the spool's bugs. `{_SOURCE}` keeps fewer, but all are looked at."
    notes = [narrowed] if source.wanted() else []
    return Trial(spool.count_bugs(source), bugs_a_minute=_SPOOL_BUGS_A_MINUTE, notes=notes)


def _try_udd(source: UddSource, _: None) -> Trial:
    return Trial(udd.count_bugs(source), key_accepted=True, bugs_a_minute=_UDD_BUGS_A_MINUTE)


SOAP_CONTACT = Contact(_try_soap, _recognise, knows_hosts=True)
SPOOL_CONTACT = Contact(_try_spool)
UDD_CONTACT = Contact(_try_udd)
