"""Debian's saved web pages: lists (pkgreport.cgi) and single bugs (bugreport.cgi)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import unquote

from lxml import etree

from pipeline.formats.html import of_class, words
from pipeline.sources.debbugs.events import Event, action_event
from pipeline.sources.debbugs.fields import resolution, status, unix_time, versions
from pipeline.sources.debbugs.names import source_packages
from pipeline.sources.debbugs.replay import replay
from pipeline.sources.records import Page, Parsed, Record, UnreadableRecord, parse_items

_LABELS = (
    *("Reported by:", "Date:", "Owned by:", "Severity:", "Tags:", "Merged with", "Done:"),
    *("Found in version", "Fixed in version", "Forwarded", "Bug is archived"),
)
_UNDATED = 1  # as a time: before any other
_ONE_SOURCE = re.compile(r"Bugs in source package ([\w.+-]+)(?:$| \(| in )")
_ONE_BINARY = re.compile(r"Bugs in package [\w.+-]+(?:$| \(| in )")
_DONE_MAIL = re.compile("Reply sent .* You have taken responsibility", re.IGNORECASE)


def is_debian_page(root: Any) -> bool:
    headings = " ".join(map(words, root.iter("h1")))
    return "Bug report logs" in headings and bool(
        of_class(root, "div", "shortbugstatus")
        or of_class(root, "div", "buginfo")
        or root.xpath("//h2[contains(., 'No reports found')]")
        or root.xpath("//p[contains(., 'There is no record of Bug')]")
    )


def read_debian_page(root: Any, page: Page) -> Parsed:
    heading = words(root.find(".//h1"))
    if number := re.search(r"logs - #(\d+) ?(.*)", heading):
        return parse_items([root], lambda _: _report(root, *number.groups()), lambda _: number[1])
    source = _source_of_list(root, heading)
    entries = of_class(root, "div", "shortbugstatus")
    parsed = parse_items(entries, lambda entry: _entry(entry, source), _number)
    merged = " ".join(parsed.records["merged_with"].to_pylist()).split()
    warnings = []
    if hidden := set(merged) - set(parsed.records["bug_id"].to_pylist()):
        warnings.append(
            f"{page.name} leaves out {len(hidden):,} bugs that are merged with others on it. "
            "Save it with ;repeatmerged=yes in its address to have them among the reports."
        )
    if entries and "Archived" not in heading:
        warnings.append(
            f"{page.name} lists no archived bugs, and most closed bugs are archived. Unless "
            "other files hold them, save it with ;archive=both in its address."
        )
    return replace(parsed, warnings=warnings)


def _source_of_list(root: Any, heading: str) -> str:
    if named := _ONE_SOURCE.search(heading):
        return named[1]
    sources = _linked(root.xpath("//body/p[contains(., 'source package')]"), "src")
    return sources[0] if len(sources) == 1 and _ONE_BINARY.search(heading) else ""


def _linked(elements: Iterable[Any], key: str) -> list[str]:
    """The values of `key` in the links to pkgreport.cgi within the elements."""
    addresses = " ".join(href for element in elements for href in element.xpath(".//a/@href"))
    return list(
        dict.fromkeys(map(unquote, re.findall(rf"pkgreport\.cgi\?{key}=([^;& ]+)", addresses)))
    )


def _number(entry: Any) -> str | None:
    number = re.search(r"#(\d+)", entry.xpath("string(a)"))
    return number[1] if number else None


def _entry(entry: Any, source: str) -> Record:
    links = entry.findall("a")
    packages = [words(link) for link in links if link.get("class") == "submitter"]
    titles = [words(link) for link in links[1:] if link.get("class") != "submitter"]
    facts = _facts(entry.xpath("div//span"))
    return _record(_number(entry) or "", "".join(titles[:1]), packages, source, facts)


def _report(root: Any, number: str, title: str) -> Record:
    details = of_class(root, "div", "buginfo")
    if not details:
        raise UnreadableRecord("it is the tracker's error reply: there is no such bug")
    about = [line for box in of_class(root, "div", "pkginfo") for line in box.findall("p")[:1]]
    packages = [words(link) for line in about for link in line.xpath("a[@class='submitter']")]
    source = " ".join(_linked(about, "src"))
    record = _record(number, title, packages, source, _facts(details[0].iter("p")))
    events = list(_events(root, int(number)))
    life, last = replay(events), max((event.at for event in events), default=_UNDATED)
    record["opened_at"] = _time(life.cloned_at) or record["opened_at"]
    record["updated_at"] = _time(last)
    if not record["is_open"]:
        closed_at = _time(life.closed_at)
        # A merged partner shows a done mail without an action, and so without the server's time.
        record["closed_at"] = closed_at if life.is_exact else _date_of_done_mail(root) or closed_at
        record["closed_is_exact"] = life.is_exact
    return record


def _facts(elements: Iterable[Any]) -> dict[str, str]:
    facts: dict[str, str] = {}
    for text in map(words, elements):
        if label := next((label for label in _LABELS if text.startswith(label)), None):
            value = re.sub(r"^s? ", "", text.removeprefix(label))
            facts.setdefault(label, value.removesuffix(";"))
    return facts


def _record(
    number: str, title: str, packages: list[str], source: str, facts: dict[str, str]
) -> Record:
    def listed(label: str) -> list[str]:
        return facts.get(label, "").replace(",", " ").split()

    opened_at = _mail_time(facts.get("Date:", ""))
    if not opened_at:
        raise UnreadableRecord("its filing date cannot be read as a date")
    is_open = "Done:" not in facts
    return Record(
        bug_id=number,
        tracker="debbugs",
        project=source_packages(source, ", ".join(packages)),
        component=", ".join(packages),
        version=versions(listed("Found in version")),
        title=title,
        opened_at=opened_at,
        is_open=is_open,
        archived="Bug is archived" in facts,
        severity=facts.get("Severity:"),
        status=status(listed("Tags:"), is_open=is_open, forwarded="Forwarded" in facts),
        resolution=resolution(listed("Fixed in version"), is_open=is_open),
        labels="\n".join(listed("Tags:")),
        merged_with=" ".join(listed("Merged with")),
        reporter=facts.get("Reported by:"),
        assignee=facts.get("Owned by:", ""),
    )


def _date_of_done_mail(root: Any) -> datetime | None:
    """All that a merged partner or an old bug shows of its closing: the sender's own Date."""
    for note in reversed(of_class(root, "p", "msgreceived")):
        if re.search(r"received at \d+-(?:done|close)@", words(note)):
            date = note.xpath("string(following-sibling::div[1]/div[span='Date:']/text())")
            return _mail_time(date)
    return None


def _mail_time(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _time(seconds: int | None) -> datetime | None:
    return None if seconds == _UNDATED else unix_time(seconds, "time")


def _events(root: Any, bug: int) -> Iterator[Event]:
    """Actions from before March 2007 have no time."""
    at = _UNDATED
    for action in root.xpath("//div[@class='infmessage' or @class='msgreceived']"):
        notes = " ".join(comment.text or "" for comment in action.iter(etree.Comment))
        stamp = re.search(r"(?:^| )time:(\d{1,10}) ", notes)
        at = int(stamp[1]) if stamp else at
        event = action_event(action.xpath("string(.//strong)"), at, bug)
        if _DONE_MAIL.match(words(action)):
            event = Event(at, "done-mail")
        if stamp:
            yield event or Event(at, "last-mail")
        elif event and event.kind != "clone":
            yield event._replace(certainty="undated")
