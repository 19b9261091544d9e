"""What MySQL's own words mean."""

from pipeline.sources.words import Words, meanings

WORDS = Words(
    severities=meanings(
        critical="S1, 1, S1 Critical",
        major="S2, 2, S2 Serious, Serious",
        normal="S3, 3, S3 Non-critical, Non-critical, S5, 5, S5 Performance, Performance",
        feature="S4, 4, S4 Feature request",
        minor="S6, 6, S6 Debug Builds, S7, 7, S7 Test Cases",
    ),
    statuses=meanings(
        open="verified, analyzing, need feedback, patch pending, patch approved, patch queued,"
        " QA testing, QA review, documenting, need doc info, to be fixed later",
        fixed="closed",  # there is no resolution
    ),
)
