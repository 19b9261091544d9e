"""What Debian's own words mean."""

from pipeline.sources.words import Words, meanings

WORDS = Words(
    statuses=meanings(open="fixed, absent"),
    labels_have_meaning=True,
    fix_outweighs_labels=True,  # a fixed version, against an old tag
    closed_means="fixed",  # there is no resolution
)
