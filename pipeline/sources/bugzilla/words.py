"""What Bugzilla's own words mean."""

from pipeline.sources.words import Words, meanings

# Besides the stock ones, these are the words of Mozilla's, Red Hat's and kernel.org's sites.
WORDS = Words(
    severities=meanings(critical="blocking"),
    statuses=meanings(open="suspended"),
    resolutions=meanings(
        fixed="CODE_FIX, PATCH_ALREADY_AVAILABLE, RAWHIDE, DOCUMENTED",
        wontfix="WILL_NOT_FIX, NOTOURBUG, UPSTREAM, OBSOLETE",
    ),
    open_until_resolved=True,
)
