"""Several readings of parts of one file as one."""

from collections.abc import Sequence

import pyarrow as pa

from pipeline.sources.records import Parsed


def combine(parts: Sequence[Parsed]) -> Parsed:
    if len(parts) < 2:
        return parts[0] if parts else Parsed()
    return Parsed(
        pa.concat_tables(part.records for part in parts),
        [reject for part in parts for reject in part.rejects],
        {bug_id: history for part in parts for bug_id, history in part.histories.items()},
        list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )
