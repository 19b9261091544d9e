"""Whether each source's data can be taken as current."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from pipeline.archive.health import read_health
from pipeline.config.sections import Config
from pipeline.config.sources import LiveSource
from pipeline.discretise.build import read_manifest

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
        isinstance(source, LiveSource)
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
