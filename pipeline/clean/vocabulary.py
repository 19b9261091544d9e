"""Words for no resolution, and the labels that mean something."""

from pipeline.sources.words import meanings

NO_RESOLUTION = {"", "unresolved", "open", "reopened", "none", "nan"}

# Labels are free text, so only these few have a meaning unless the config gives one.
LABEL_KINDS = meanings(feature="enhancement, feature, feature request", other="question")
LABEL_OUTCOMES = meanings(
    duplicate="duplicate", invalid="invalid, unreproducible, spam", wontfix="wontfix"
)
