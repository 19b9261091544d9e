"""How a tracker states what its own words mean, and the words that all trackers share."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

# A closed bug whose status does not say how it ended.
CLOSED = "closed"


def fold(word: str | None) -> str:
    """`Won't Fix`, `WONTFIX` and `wont_fix` are one word."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word or "").casefold())


def meanings(**words: str) -> dict[str, str]:
    """From `critical="blocker, grave"`, the meaning of each folded word."""
    return {fold(word): meaning for meaning, some in words.items() for word in some.split(",")}


@dataclass(frozen=True)
class Words:
    """These come before the words that all trackers share, which are below."""

    severities: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    resolutions: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)
    labels_have_meaning: bool = False  # whether `duplicate` or `enhancement` is said with a label
    fix_outweighs_labels: bool = False
    closed_means: str = CLOSED  # for a closed bug whose words say no more
    open_until_resolved: bool = False  # an empty resolution means open, whatever the status
    advice: str = ""  # added to the warning on unknown words

    def adding(self, others: Iterable["Words"]) -> "Words":
        """These words, and the others' where these say nothing."""
        last_first = [*reversed(list(others)), self]
        merged: dict[str, Any] = {
            name: {
                word: sense for each in last_first for word, sense in getattr(each, name).items()
            }
            for name in ("severities", "statuses", "resolutions", "kinds")
        }
        return replace(self, **merged)


_RESOLUTIONS = meanings(
    fixed="fixed, done, completed, implemented, resolved, delivered, errata, current release,"
    " next release, solved, corrected, fix released, complete",
    duplicate="duplicate, duplicated",
    invalid="invalid, works for me, not a bug, not a problem, cannot reproduce, can't reproduce,"
    " can't repeat, unable to reproduce, unable to duplicate, unreproducible, incomplete,"
    " no change required, information provided, insufficient data, no feedback,"
    " works as designed, not eclipse, not reproducible, by design, as designed, works as intended,"
    " not a defect, rejected",
    wontfix="won't fix, won't do, not planned, later, remind, not fixable, can't fix, suspended,"
    " deferred, abandoned, auto closed, expired, inactive, unsupported, declined, workaround, EOL,"
    " will not fix, obsolete, cancelled, canceled",
    moved="moved",
    closed="closed, unknown, pending closed, feedback received",
)
_SEVERITIES = meanings(
    critical="critical, blocker, grave, serious, urgent, highest, crash, block, showstopper",
    major="major, important, regression, high",
    normal="normal, medium, moderate",
    minor="minor, trivial, low, lowest, text, tweak, cosmetic",
)
_GRADES = {
    f"{scale}{number}": meaning
    for number, meaning in enumerate(("critical", "critical", "major", "normal", "minor", "minor"))
    for scale in ("p", "s", "sev")
}
# An unknown word is reported, not guessed.
SHARED = Words(
    severities=_SEVERITIES
    | _GRADES
    | {  # in `2 - High` and `Major - P3` the word counts
        graded: meaning
        for word, meaning in _SEVERITIES.items()
        for grade in (*_GRADES, *"012345")
        for graded in (grade + word, word + grade)
    }
    | meanings(
        feature="feature, enhancement, wishlist, feature request",
        unknown="unknown, unspecified, undefined, undecided, none, n/a, NaN, not a priority,"
        " no priority",
    ),
    statuses=_RESOLUTIONS
    | {  # `Closed - Duplicate`
        state + word: meaning
        for word, meaning in _RESOLUTIONS.items()
        for state in ("closed", "resolved", "verified")
    }
    | meanings(
        open="open, opened, new, unconfirmed, confirmed, assigned, accepted, reopened, need info,"
        " in progress, patch available, to do, backlog, triage, triage needed, triaged, blocked,"
        " selected for development, in review, review, feedback, acknowledged, pending, forwarded,"
        " pending-fixed, waiting, on QA, on dev, post, modified, active, submitted, on hold,"
        " started, in development, code review, under review, needs review, needs info, QA, in QA,"
        " testing, in testing, in test, retest, ready for review, ready for QA, ready for testing",
        closed="closed, resolved, verified",
        unknown="unknown",
    ),
    resolutions=_RESOLUTIONS,
    kinds=meanings(
        bug="bug, defect, issue, incident, regression, sub-bug",
        feature="feature, new feature, feature request, enhancement, improvement, wish, story,"
        " user story, epic, suggestion, proposal, change request, initiative, idea",
        other="task, sub-task, technical task, test, test case, question, documentation, umbrella,"
        " dependency upgrade, support, brainstorming, chore, spike, service request, test plan,"
        " test set, test execution, sub test execution, precondition, QAlity test, Xray test",
    ),
)
