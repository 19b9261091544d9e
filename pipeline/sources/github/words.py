"""What GitHub's own words mean."""

from pipeline.sources.words import Words, meanings

# There is no resolution, so closed has to stand for fixed.
WORDS = Words(statuses=meanings(fixed="closed"), labels_have_meaning=True)
