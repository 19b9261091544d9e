"""What a header's words say of its column, in any case, order and joining."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from pipeline.formats.spellings import fold
from pipeline.sources.tabular.layouts import GENERIC, all_layouts, headers

_LONGEST = 60
_BUG = "bug|issue|ticket|defect|workitem|item|report|problem|case|incident|fault|task"
_BEFORE = f"(?:{_BUG}|fields|system|customfield|cf|current|final)*"
_AFTER = r"(?:s|\d*names?|value|text|label|level|\d+)?"
_WHEN = "(?:datetime|date|timestamp|time|day|ts|dt|at|on|of|was|when|utc|gmt|epoch|unix|ms)"


class Hint(NamedTuple):
    field: str
    rank: int  # among a field's columns the lowest is preferred
    weak: bool = False  # the words could as well mean something else


def _named(words: str) -> str:
    return f"{_BEFORE}(?:{words}){_AFTER}"


def _dated(verbs: str, nouns: str) -> str:
    """`Created` and `Date of creation`, but not `Creation` alone."""
    bare = f"{_BEFORE}{_WHEN}*{_BEFORE}(?:{verbs}){_WHEN}*"
    return f"{bare}|{_BEFORE}(?:{_WHEN}+{_BEFORE}(?:{nouns}){_WHEN}*|(?:{nouns}){_WHEN}+)"


_PATTERNS = {
    Hint(
        "bug_id", 0
    ): f"(?:{_BUG})+(?:key|id|number|num|no|nr|ref|reference)|systemid|id(?:{_BUG})",
    Hint("bug_id", 1): "key|id|iid|identifier|number|ref|reference",
    Hint("bug_id", 2): f"#|num|no|nr|{_BUG}",
    Hint("opened_at", 0): _dated(
        "(?:first)?(?:created|opened|opening|reported|submitted|filed|logged|raised|entered)",
        "creation|create|creating|open|report|reporting|submit|submission|filing|arrival",
    ),
    Hint("opened_at", 1): _dated(
        "found|detected|discovered|received|added|registered", "detection|discovery|entry"
    ),
    Hint("opened_at", 2, weak=True): f"{_BEFORE}{_WHEN}+",
    Hint("closed_at", 0): _dated(
        "(?:last)?(?:resolved|fixed|solved)(?:or)?(?:closed)?", "resolution|resolve|fix"
    ),
    Hint("closed_at", 1): _dated(
        "(?:last)?closed|done|completed|finished", "close|closing|closure|completion"
    ),
    Hint("updated_at", 0): _dated(
        "(?:last)?(?:updated|modified|changed|edited)|last(?:update|change|activity)|mtime",
        "(?:last)?(?:update|modification|modify|mod|change)",
    ),
    Hint("status", 0): _named("(?:status|state)(?:category)?"),
    Hint("resolution", 0): _named(
        "resolution(?:type|status|category|code)?"
        "|(?:state|close|closed|closing|closure|resolved)(?:reason|code)"
    ),
    Hint("kind", 1): "(?:bug|defect|fault|problem)(?:type|kind)",
    Hint("kind", 0): _named(f"(?:type|kind)(?:of(?:{_BUG}))?"),
    Hint("severity", 0): _named("severity(?:category)?|sev|criticality"),
    Hint("severity", 1): _named("importance|priority|prio"),
    Hint("project", 0): _named("project|product|repository|repo|teamproject"),
    Hint("project", 1): _named("projectkey|application|app|package"),
    Hint("component", 0): _named("component|module|subsystem"),
    Hint("component", 1, weak=True): _named("category|area|areapath"),
    Hint("version", 0): _named("(?:affects?|affected|foundin|found|reported|product)version"),
    Hint("version", 1): _named("version|foundin|affectedrelease"),
    Hint("os", 0): _named("os|opsys|operatingsystem"),
    Hint("title", 0): _named("title|summary|subject|headline|synopsis|shortdesc(?:ription)?"),
    Hint("labels", 0): _named("labels?"),
    Hint("labels", 1): _named("tags?"),
    Hint("reporter", 0): _named(
        "(?:reporter|author|creator|submitter|(?:created|reported|opened|submitted|raised)by)"
        "(?:login)?|userlogin"
    ),
    Hint("assignee", 0): _named("(?:assignee|assignedto)(?:login)?"),
    Hint("url", 0): _named("(?:html|web)?(?:url|link)"),
}
# What people call these dates in tables of their own, in the trackers' other languages.
_OWN_WORDS = headers(
    opened_at="Gemeldet am, Erfasst am, Eröffnet am, Meldedatum, Erstelldatum, Date d'ouverture,"
    " Date de signalement, Fecha de alta, Fecha de apertura, Fecha de reporte, Data de abertura,"
    " Data di apertura, Дата открытия, Дата регистрации, 提交时间, 提交日期, 起票日, 報告日",
    closed_at="Behoben am, Abschlussdatum, Date de clôture, Date de fermeture, Fecha de cierre,"
    " Data de fechamento, Data di chiusura, Дата закрытия, 关闭时间, 关闭日期, 完了日",
)
_COMPILED = {hint: re.compile(pattern) for hint, pattern in _PATTERNS.items()}


@lru_cache(maxsize=4096)
def hint_of(heading: str) -> Hint | None:
    folded = fold(heading)
    if len(folded) > _LONGEST:
        return None
    english = (hint for hint, pattern in _COMPILED.items() if pattern.fullmatch(folded))
    return next(english, None) or translated_headers().get(folded)


@cache
def translated_headers() -> dict[str, Hint]:
    """A table of one's own may borrow any tracker's words."""
    hints = {name: Hint(field, 0) for field, names in _OWN_WORDS.items() for name in names}
    for layout in all_layouts().values():
        for language in layout.languages.values():
            for field in filter(GENERIC.headers.__contains__, language.headers):
                # A severity outranks a priority, which only some trackers take for one.
                rank = int(field == "severity" and "severity" not in layout.headers[field])
                for name in language.headers[field]:
                    hints.setdefault(name, Hint(field, rank))
    return hints
