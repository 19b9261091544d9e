"""What Bugzilla's own words mean."""

from pipeline.sources.words import Words, meanings

WORDS = Words(
    severities=meanings(critical="S1", major="S2", normal="S3", minor="S4"),
    statuses=meanings(open="suspended"),
)
