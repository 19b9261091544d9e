"""A check of `timezone` against the site. Its CSV states no zone, but its XML states offsets."""

from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

import pyarrow as pa

from pipeline.errors import InputError
from pipeline.formats.safe_xml import parse_xml
from pipeline.progress import log
from pipeline.sources.bugzilla.source import BugzillaSource
from pipeline.sources.client import Client
from pipeline.sources.replies import Reply

_SAMPLE = 24  # bugs, so that summer and winter both occur
_TIMES = ("creation_ts", "delta_ts")
_LIKELY_ZONES = (
    *("UTC", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "Asia/Kolkata", "Asia/Tokyo"),
)


def check_zone(source: BugzillaSource, client: Client, bugs: pa.Table) -> None:
    ids = sorted(bugs["bug_id"].to_pylist(), key=int)
    if not ids:
        return
    params = {"ctype": "xml", "id": ids[:: len(ids) // _SAMPLE + 1], "field": ["bug_id", *_TIMES]}
    times = client.request(f"{source.url}/show_bug.cgi", _stated_times, params=params)
    if not times:
        log.warning(
            "This Bugzilla does not tell its time zone, so its times are read as %s. If its pages "
            "show another, set `timezone`.",
            source.timezone,
        )
    elif odd := _misfits(times, source.timezone):
        zones = (*_LIKELY_ZONES, *sorted(available_timezones()))
        fitting = next((zone for zone in zones if not _misfits(times, zone)), None)
        raise InputError(
            f"This Bugzilla's lists give local times (UTC{odd[0]:%z} on {odd[0]:%Y-%m-%d}), which "
            f"`timezone: {source.timezone}` would misread. Set `timezone` to the site's zone"
            + (f"; {fitting} fits." if fitting else ".")
        )


def _stated_times(reply: Reply) -> list[datetime]:
    """None at all if the site has no XML, or is too old to state offsets."""
    try:
        stamps = parse_xml(reply.body).iter(*_TIMES)
        return [datetime.strptime(stamp.text or "", "%Y-%m-%d %H:%M:%S %z") for stamp in stamps]
    except ValueError:
        return []


def _misfits(times: list[datetime], zone: str) -> list[datetime]:
    return [at for at in times if at.astimezone(ZoneInfo(zone)).utcoffset() != at.utcoffset()]
