"""Words that mean the same in all trackers. An unknown one is reported, not guessed."""

from pipeline.sources.words import meanings

SEVERITIES = meanings(
    critical="critical, blocker, grave, serious, urgent, highest, crash, block",
    major="major, important, regression, high",
    normal="normal, medium",
    minor="minor, trivial, low, lowest, text, tweak",
    feature="feature, enhancement, wishlist, feature request",
    unknown="unknown, unspecified, undefined, none, n/a, not a priority",
)

RESOLUTIONS = meanings(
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

STATUSES = {
    **RESOLUTIONS,
    **meanings(
        open="open, opened, new, unconfirmed, confirmed, assigned, accepted, reopened, need info,"
        " in progress, patch available, to do, backlog, triage, triage needed, triaged, blocked,"
        " selected for development, in review, review, feedback, acknowledged, pending, forwarded,"
        " pending-fixed, waiting, on QA, on dev, post, modified, active",
        closed="closed, resolved, verified",
        unknown="unknown",
    ),
}

KINDS = meanings(
    bug="bug, defect, issue, incident, regression",
    feature="feature, new feature, feature request, enhancement, improvement, wish, story, epic,"
    " suggestion, proposal",
    other="task, sub-task, technical task, test, test case, question, documentation, umbrella,"
    " dependency upgrade, support, brainstorming",
)

# Labels are free text, so only these few have a meaning unless the config gives one.
LABEL_KINDS = meanings(feature="enhancement, feature, feature request", other="question")
LABEL_OUTCOMES = meanings(
    duplicate="duplicate", invalid="invalid, unreproducible", wontfix="wontfix"
)
