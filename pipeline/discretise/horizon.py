"""Up to when saved files saw the tracker, which they do not say.

Reading too late a date would add empty months, and those would be published as a fall.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.discretise.counts import reports

_YEAR = timedelta(days=365)
_BUSY_YEAR = 24  # reports
# A busy tracker is not silent by chance for this long, and for this many expected reports.
_SILENCE = timedelta(days=31)
_MISSED_REPORTS = 12
_MOST_STRAYS = 3
_ADVICE = "Later months count as incomplete. Set `saved_on` if that is wrong."


def last_seen(bugs: pa.Table, latest: datetime) -> tuple[datetime, list[str]]:
    """The last activity in the files, unless filings stop abruptly long before it."""
    bugs = reports(bugs.select(["opened_at", "updated_at", "closed_at", "excluded_reason"]))
    if not len(bugs):
        return latest, []
    times = (bugs[name].filter(pc.less_equal(bugs[name], latest)) for name in bugs.column_names[:3])
    activity: datetime = max(filter(None, (pc.max(column).as_py() for column in times)))
    filings = np.sort(bugs["opened_at"].to_numpy())
    for strays in range(min(_MOST_STRAYS + 1, len(filings))):
        end = filings[-1 - strays]
        end_time = end.item().replace(tzinfo=UTC)
        silent_until = filings[-strays].item().replace(tzinfo=UTC) if strays else activity
        last_year = len(filings) - strays - filings.searchsorted(end - np.timedelta64(_YEAR))
        silence = silent_until - end_time
        missed = last_year * (silence / _YEAR)
        if last_year >= _BUSY_YEAR and silence > _SILENCE and missed > _MISSED_REPORTS:
            return end_time, [
                f"Steady filing stops on {end_time:%Y-%m-%d}, though the files have dates up to "
                f"{activity:%Y-%m-%d}. {_ADVICE}"
            ]
    return activity.astimezone(UTC), []
