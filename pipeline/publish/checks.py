"""The config's `checks`, held against the latest snapshot. One that cannot be judged fails."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from pipeline.config.checks import Check, OpenCritical, ReleaseForecast, StaleSource, UnusualMonth
from pipeline.config.references import explain_absence, referred_to
from pipeline.config.sections import Config
from pipeline.config.sources import FileSource
from pipeline.discretise.months import month_of
from pipeline.tables.outlooks import RELEASE_OUTLOOKS
from pipeline.workspace.freshness import freshness
from pipeline.workspace.snapshots import Snapshot, latest_snapshot
from pipeline.workspace.storage import read_disposable_json, write_json

Row = dict[str, Any]

_MOST_NAMED = 5


@dataclass(frozen=True)
class CheckResult:
    """How one of the config's checks stands."""

    name: str
    kind: str
    holds: bool
    message: str  # the figures that break it or, if none does, those that it was held against


class _Finding(NamedTuple):
    holds: bool | None  # None where there is no figure to judge
    text: str


def run_checks(config: Config) -> list[CheckResult]:
    snapshot = latest_snapshot(config.workspace)
    results = []
    for name, check in config.checks.items():
        findings = list(_findings(check, config, snapshot))
        # Among all projects or `source/*`, those without a figure are passed over.
        judged = [finding for finding in findings if finding.holds is not None] or findings
        broken = [finding for finding in judged if not finding.holds]
        texts = [finding.text for finding in broken or judged] or ["there is nothing to judge"]
        message = "; ".join(texts[:_MOST_NAMED])
        if len(texts) > _MOST_NAMED:
            message += f"; and {len(texts) - _MOST_NAMED:,} more"
        if snapshot and snapshot.summary["simulated"]:
            message += " (simulated bugs)"
        results.append(CheckResult(name, check.kind, bool(judged) and not broken, message))
    return results


def turned_checks(config: Config) -> list[CheckResult]:
    """The checks that began or ceased to fail since this was last asked."""
    path = config.workspace.state / "checks.json"
    failed = read_disposable_json(path).get("failing", [])
    results = run_checks(config)
    if results or failed:
        write_json(path, {"failing": [result.name for result in results if not result.holds]})
    return [result for result in results if result.holds == (result.name in failed)]


def _findings(check: Check, config: Config, snapshot: Snapshot | None) -> Iterator[_Finding]:
    if isinstance(check, StaleSource):
        yield from _staleness(check, config)
        return
    if snapshot is None:
        yield _Finding(False, "there is no snapshot; run `bugtide refresh`")
        return
    projects = snapshot.summary["projects"]
    if any("critical_backlog" not in project for project in projects):
        yield _Finding(False, "an earlier bugtide made the snapshot; run `bugtide refresh`")
        return
    keys = [(project["source"], project["project"]) for project in projects]
    outlooks = _named_release(check, snapshot) if isinstance(check, ReleaseForecast) else {}
    for reference in check.projects or [""]:
        places = referred_to(reference, keys) if reference else range(len(keys))
        if reference and not places:
            yield _Finding(False, explain_absence(reference, keys))
        is_named = bool(reference) and not reference.endswith("/*")
        for place in places:
            holds, text = _judge(check, projects[place], outlooks.get(keys[place]))
            yield _Finding(bool(holds) if is_named else holds, f"{'/'.join(keys[place])} {text}")


def _named_release(check: ReleaseForecast, snapshot: Snapshot) -> dict[tuple[str, str], Row]:
    rows = snapshot.table(RELEASE_OUTLOOKS).to_pylist() if check.release else []
    return {(row["source"], row["project"]): row for row in rows if row["release"] == check.release}


def _judge(
    check: OpenCritical | ReleaseForecast | UnusualMonth, project: Row, outlook: Row | None
) -> _Finding:
    if isinstance(check, OpenCritical):
        return _open_critical(check, project)
    if isinstance(check, UnusualMonth):
        return _unusual_month(check, project)
    current = project["current_release"] or {}
    release = check.release or current.get("release")
    if not release:
        return _Finding(None, "has no current release")
    outlook = outlook if check.release else current["forecast"]
    prefix = "critical_" if check.bugs == "critical" else ""
    expected = (outlook or {}).get(prefix + check.figure)
    if expected is None:
        return _Finding(None, f"has no forecast of {check.bugs} bugs for release {release}")
    amount = f"{'up to' if check.figure == 'upper' else 'about'} {expected:,.0f}"
    what = "critical bugs" if prefix else "bugs"
    return _Finding(
        round(expected) <= check.at_most,
        f"expects {amount} {what} in release {release} (limit {check.at_most:,})",
    )


def _open_critical(check: OpenCritical, project: Row) -> _Finding:
    found = project["critical_backlog"]
    if found is None:
        return _Finding(None, "does not tell which bugs are critical and open")
    bugs = "bug" if found == 1 else "bugs"
    return _Finding(
        found <= check.at_most, f"has {found:,} open critical {bugs} (limit {check.at_most:,})"
    )


def _unusual_month(check: UnusualMonth, project: Row) -> _Finding:
    if project["forecast"]["median"] is None:
        return _Finding(None, "has too little history to tell an unusual month")
    first = month_of(datetime.fromisoformat(project["observed_until"])) - check.months
    found = [
        f"{month['actual']:,} bugs in {month['month'][:7]}, where "
        f"{month['lower']:,.0f} to {month['upper']:,.0f} were expected"
        for month in project["unusual_months"]
        if month_of(datetime.fromisoformat(month["month"])) >= first
        and check.direction in (month["direction"], "either")
    ]
    return _Finding(not found, f"had {', and '.join(found) or 'no unusual month'}")


def _staleness(check: StaleSource, config: Config) -> Iterator[_Finding]:
    allowed = check.hours or config.schedule.stale_after_hours
    for name in check.sources or [name for name, s in config.sources.items() if not s.retired]:
        state = freshness(config, name)
        # Reading an old file again makes it no newer.
        is_saved = isinstance(config.sources[name], FileSource)
        seen = (None if is_saved else state.last_success) or state.observed_until
        if not seen:
            yield _Finding(False, f"{name} has never been fetched")
            continue
        hours = (datetime.now(UTC) - datetime.fromisoformat(seen)) / timedelta(hours=1)
        yield _Finding(
            hours <= allowed, f"{name} is {max(hours, 0):,.0f} hours old (limit {allowed:g})"
        )
