"""Words that mean the same in all trackers. An unknown one is reported, not guessed."""

from pipeline.sources.words import SHARED, meanings

SEVERITIES, STATUSES = SHARED.severities, SHARED.statuses
RESOLUTIONS, KINDS = SHARED.resolutions, SHARED.kinds
NO_RESOLUTION = {"", "unresolved", "open", "reopened", "none"}

# Labels are free text, so only these few have a meaning unless the config gives one.
LABEL_KINDS = meanings(feature="enhancement, feature, feature request", other="question")
LABEL_OUTCOMES = meanings(
    duplicate="duplicate", invalid="invalid, unreproducible", wontfix="wontfix"
)
