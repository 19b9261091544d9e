"""What Debian's own words mean."""

from pipeline.sources.words import Words, meanings

WORDS = Words(
    severities=meanings(unknown="fixed"),  # an obsolete severity, which replaced the real one
    statuses=meanings(open="fixed, absent"),
    resolutions=meanings(wontfix="removed"),
    labels_have_meaning=True,
    fix_outweighs_labels=True,  # a fixed version, against an old tag
    closed_means="fixed",  # there is no resolution
)
