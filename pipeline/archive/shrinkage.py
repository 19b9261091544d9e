"""The guard against a tracker that suddenly lists far fewer bugs."""

from collections import Counter

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import SourceError

# Share of bugs lost, and the least number, that is too much for a source and for one project.
_SOURCE_LIMIT = (0.2, 5)
_PROJECT_LIMIT = (0.5, 20)


def refuse_shrinkage(held: pa.Table, vanished: set[str], *, scope_changed: bool) -> None:
    """Raise if losing `vanished` from `held` looks like a fault rather than a few deletions."""
    if not vanished:
        return
    lost = held.filter(pc.is_in(held["bug_id"], pa.array(vanished, pa.string())))
    losses = Counter(lost["project"].to_pylist())
    sizes = {row["values"]: row["counts"] for row in pc.value_counts(held["project"]).to_pylist()}
    if scope_changed:
        # A project that goes whole was taken out of the config.
        sizes = {project: size for project, size in sizes.items() if losses[project] < size}
    lost_in_all = sum(losses[project] for project in sizes)
    checks = [("the source", lost_in_all, sum(sizes.values()), _SOURCE_LIMIT)]
    checks += [(repr(name), losses[name], size, _PROJECT_LIMIT) for name, size in sizes.items()]
    for what, count, size, (share, least) in checks:
        emptied = what == "the source" and count == size > 1
        if emptied or (count >= least and count > share * size):
            raise SourceError(
                f"The tracker no longer lists {count:,} of the {size:,} bugs of {what}. That is "
                "more likely a fault or lost access than a real fall, so the earlier data stand. "
                "If they are truly gone, refresh with --full --accept-shrinkage."
            )
