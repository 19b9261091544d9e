"""How each source's last refresh went."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path

from pipeline.workspace.layout import Workspace
from pipeline.workspace.storage import read_disposable_json, write_json


@dataclass(frozen=True)
class Health:
    last_attempt: str | None = None  # ISO times, in UTC
    last_success: str | None = None
    error: str | None = None  # of the last attempt
    bad_input: bool = False
    transient: bool = False
    requests: int = 0


def read_health(workspace: Workspace, source: str) -> Health:
    stored = read_disposable_json(_path(workspace, source))
    return Health(**{key.name: stored[key.name] for key in fields(Health) if key.name in stored})


def write_health(workspace: Workspace, source: str, health: Health) -> None:
    write_json(_path(workspace, source), asdict(health))


def _path(workspace: Workspace, source: str) -> Path:
    return workspace.state / "sources" / f"{source}.json"
