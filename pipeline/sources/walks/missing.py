"""A held bug that a list leaves out may only be missing from its index, so it is asked for."""

import random
from collections.abc import Callable

import pyarrow.compute as pc

from pipeline.errors import BrokenReplyError
from pipeline.sources.protocol import Recorder
from pipeline.sources.walks.gaps import BREAKS_ITS_PAGE, MOST_GAPS_IN_A_ROW
from pipeline.sources.walks.isolation import unwell

_ARCHIVED_PER_SWEEP = 200  # they cannot change, only be deleted
_PROOF_OF_LOST_ACCESS = 10


def ask_for_missing(recorder: Recorder, ask: Callable[[str], bool]) -> int:
    """Settle each held bug that the walk has not met. Returns how many fail when asked for."""
    missing, chance = recorder.unlisted(), random.Random(recorder.started_at.isoformat())
    is_archived = pc.fill_null(missing["archived"], False)
    archived = missing.filter(is_archived)["bug_id"].to_pylist()
    chance.shuffle(archived)
    recorder.listed(archived[_ARCHIVED_PER_SWEEP:])
    bug_ids = missing.filter(pc.invert(is_archived))["bug_id"].to_pylist()
    bug_ids += archived[:_ARCHIVED_PER_SWEEP]

    known_broken = set(recorder.rejected())
    broken: list[str] = []
    in_a_row = 0
    try:
        for asked, bug_id in enumerate(bug_ids):
            if asked >= _PROOF_OF_LOST_ACCESS and not recorder.listed_count:
                break
            try:
                if not ask(bug_id):
                    recorder.departed([bug_id])
                in_a_row = 0
            except BrokenReplyError as error:
                broken.append(bug_id)
                in_a_row += bug_id not in known_broken
                if in_a_row > MOST_GAPS_IN_A_ROW:
                    raise unwell(error) from None
    finally:
        recorder.checkpoint(**recorder.position)
    for bug_id in broken:
        recorder.reject(bug_id, BREAKS_ITS_PAGE)
    return len(broken)
