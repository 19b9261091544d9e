"""What trackers' own words mean. A word that is not here is reported, not guessed."""

import re
import unicodedata

# A closed bug whose status does not say how it ended.
CLOSED = "closed"


def fold(word: str | None) -> str:
    """`Won't Fix`, `WONTFIX` and `wont_fix` are one word."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word or "").casefold())


def _words(**meanings: str) -> dict[str, str]:
    return {fold(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


_SEVERITIES = _words(
    critical="critical, blocker, grave, serious, urgent, highest, crash, block",
    major="major, important, regression, high",
    normal="normal, medium",
    minor="minor, trivial, low, lowest, text, tweak",
    feature="feature, enhancement, wishlist, feature request",
    unknown="unknown, unspecified, undefined, none, n/a, not a priority",
)
_TRACKER_SEVERITIES = {
    "bugzilla": _words(critical="S1", major="S2", normal="S3", minor="S4"),
    "mysql": _words(
        critical="S1, 1, S1 Critical",
        major="S2, 2, S2 Serious, Serious",
        normal="S3, 3, S3 Non-critical, Non-critical, S5, 5, S5 Performance, Performance",
        feature="S4, 4, S4 Feature request",
        minor="S6, 6, S6 Debug Builds, S7, 7, S7 Test Cases",
    ),
}

RESOLUTIONS = _words(
    fixed="fixed, done, completed, implemented, resolved, delivered, errata, current release,"
    " next release",
    duplicate="duplicate, duplicated",
    invalid="invalid, works for me, not a bug, not a problem, cannot reproduce, can't reproduce,"
    " can't repeat, unable to reproduce, unable to duplicate, unreproducible, incomplete,"
    " no change required, information provided, insufficient data, no feedback,"
    " works as designed, not eclipse",
    wontfix="won't fix, won't do, not planned, later, remind, not fixable, can't fix, suspended,"
    " deferred, abandoned, auto closed, expired, inactive, unsupported, declined, workaround, EOL",
    moved="moved",
    closed="closed, unknown",
)
NO_RESOLUTION = {"", "unresolved", "open", "reopened", "none"}

_STATUSES = {
    **RESOLUTIONS,
    **_words(
        open="open, opened, new, unconfirmed, confirmed, assigned, accepted, reopened, need info,"
        " in progress, patch available, to do, backlog, triage, triage needed, triaged, blocked,"
        " selected for development, in review, review, feedback, acknowledged, pending, forwarded,"
        " pending-fixed, waiting, on QA, on dev, post, modified, active",
        closed="closed, resolved, verified",
        unknown="unknown",
    ),
}
_TRACKER_STATUSES = {
    # These trackers have no resolution, so closed has to stand for fixed.
    "debbugs": _words(open="fixed, absent"),
    "github": _words(fixed="closed"),
    "gitlab": _words(fixed="closed"),
    "mysql": _words(
        open="verified, analyzing, need feedback, patch pending, patch approved, patch queued,"
        " QA testing, QA review, documenting, need doc info, to be fixed later",
        fixed="closed",
    ),
    "bugzilla": _words(open="suspended"),
}

KINDS = _words(
    bug="bug, defect, issue, incident, regression",
    feature="feature, new feature, feature request, enhancement, improvement, wish, story, epic,"
    " suggestion, proposal",
    other="task, sub-task, technical task, test, test case, question, documentation, umbrella,"
    " dependency upgrade, support, brainstorming",
)

# Labels are free text, so only these few have a meaning unless the config gives one.
LABEL_KINDS = _words(feature="enhancement, feature, feature request", other="question")
LABEL_OUTCOMES = _words(duplicate="duplicate", invalid="invalid, unreproducible", wontfix="wontfix")
LABELLED_TRACKERS = {"debbugs", "github", "gitlab"}


def severity(tracker: str, word: str) -> str | None:
    return _TRACKER_SEVERITIES.get(tracker, {}).get(word) or _SEVERITIES.get(word)


def status(tracker: str, word: str) -> str | None:
    return _TRACKER_STATUSES.get(tracker, {}).get(word) or _STATUSES.get(word)
