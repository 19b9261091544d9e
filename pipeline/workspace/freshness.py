"""Whether each source's data, and the latest snapshot, can be taken as current."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from pipeline.config.sections import Config
from pipeline.config.sources import FileSource
from pipeline.workspace.health import read_health
from pipeline.workspace.manifests import Manifest, built_manifests, read_manifest, wound_back_to
from pipeline.workspace.snapshots import latest_snapshot

State = Literal["ok", "retired", "failed", "stale", "never-fetched"]


@dataclass(frozen=True)
class Freshness:
    name: str
    kind: str
    simulated: bool
    state: State
    error: str | None
    last_attempt: str | None
    last_success: str | None
    observed_until: str | None

    @property
    def needs_attention(self) -> bool:
        return self.state not in ("ok", "retired")


def freshness(config: Config, name: str) -> Freshness:
    source, health = config.sources[name], read_health(config.workspace, name)
    observed_until = read_manifest(config.workspace, name).get("observed_until")
    checked = health.last_success or observed_until
    allowed = timedelta(hours=config.schedule.stale_after_hours)
    state: State = "ok"
    if source.retired:
        state = "retired"
    elif health.error:
        state = "failed"
    elif not observed_until:
        state = "never-fetched"
    # A saved file does not go stale: it is as old as it says.
    elif (
        not isinstance(source, FileSource)
        and datetime.now(UTC) - datetime.fromisoformat(str(checked)) > allowed
    ):
        state = "stale"
    return Freshness(
        name,
        source.kind,
        source.simulated,
        state,
        health.error if state == "failed" else None,
        health.last_attempt,
        health.last_success,
        observed_until,
    )


@dataclass(frozen=True)
class WorkspaceStatus:
    ok: bool
    snapshot: str | None
    report: Path | None
    is_behind: bool  # the latest snapshot was made from other tables
    as_of: str | None
    sources: list[Freshness]


def workspace_status(config: Config) -> WorkspaceStatus:
    config.workspace.check()
    sources = [freshness(config, name) for name in config.sources]
    manifests, latest = built_manifests(config), latest_snapshot(config.workspace)
    published = latest.manifest["inputs"] if latest else {}
    is_behind = _table_checksums(published) != _table_checksums(manifests)
    return WorkspaceStatus(
        ok=bool(latest) and not is_behind and not any(s.needs_attention for s in sources),
        snapshot=latest.id if latest else None,
        report=latest.report if latest else None,
        is_behind=is_behind,
        as_of=wound_back_to(manifests),
        sources=sources,
    )


def _table_checksums(by_source: dict[str, Manifest]) -> dict[str, dict[str, str]]:
    return {source: described["tables"] for source, described in by_source.items()}
