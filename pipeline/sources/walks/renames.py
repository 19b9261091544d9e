"""A site renames a component or a version without marking any bug as changed."""

import random
from collections.abc import Callable, Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.isolation import batched

_NAMED = ["project", "component", "version", "os", "severity", "status", "resolution", "kind"]
_NAME = ["within", "field", "name"]
_MOST_BATCHES = 2  # of witnesses in one refresh; a larger site is covered by chance, in turns


def follow_renames(recorder: Recorder, fetch: Callable[[Sequence[str]], object], size: int) -> None:
    """Fetch one unchanged bug for each name in use. If it bears another, fetch all of that name.

    `fetch` stores the bugs of up to `size` ids. After a break, another bug shows the same rename.
    """
    if not len(unlisted := recorder.unlisted()):
        return
    names = _names(unlisted)
    names = names[~names["bug_id"].isin(recorder.rejected())]
    witnesses = names.drop_duplicates(_NAME, keep="last")
    chosen = sorted(set(witnesses["bug_id"]))
    random.Random(recorder.started_at.isoformat()).shuffle(chosen)
    for batch in batched(chosen, size)[:_MOST_BATCHES]:
        fetch(batch)

    held = recorder.held()
    now = _names(held.filter(pc.field("bug_id").isin(pa.array(chosen, pa.string()))))
    # An edit would have moved the time of the last change.
    untouched = witnesses.merge(now[["bug_id", "updated_at"]].drop_duplicates())
    compared = untouched.merge(now, how="left", indicator=True)
    renamed = compared.loc[compared["_merge"] == "left_only", _NAME]
    for batch in batched(sorted(set(names.merge(renamed)["bug_id"]) - set(chosen)), size):
        fetch(batch)


def _names(bugs: pa.Table) -> pd.DataFrame:
    """A row for each bug and name. Archived bugs are beyond the reach of a search."""
    frame = bugs.select(["bug_id", "updated_at", "archived", *_NAMED]).to_pandas()
    frame = frame[frame["archived"].ne(True)].assign(within=frame["project"])
    names = frame.melt(["bug_id", "updated_at", "within"], _NAMED, "field", "name").dropna()
    # Where a bug has several components or versions, each is a name.
    return names.assign(name=names["name"].astype(str).str.split(", ")).explode("name")
