"""Everything that a snapshot depends on, so that unchanged inputs are not refitted."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.assess.studies import outside_inputs
from pipeline.config.sections import Config
from pipeline.workspace.freshness import Freshness, freshness
from pipeline.workspace.manifests import Manifest, built_manifests, wound_back_to
from pipeline.workspace.storage import fingerprint, plain
from pipeline.workspace.versions import software

_SHAPING_SECTIONS = ("projects", "releases", "fitting", "systems")
_SHAPING_FACTS = (
    *("tables", "observed_until", "ending_earlier", "funnel", "warnings"),
    *("release_dates", "notices", "columns"),
)


@dataclass(frozen=True)
class Inputs:
    manifests: dict[str, Manifest]  # of the sources that have tables
    sources: list[Freshness]
    config: dict[str, Any]
    other_files: dict[str, str | None]

    @property
    def as_of(self) -> str | None:
        return wound_back_to(self.manifests)

    @property
    def fingerprint(self) -> str:
        return fingerprint(
            {
                "tables": {
                    name: [m.get(key) for key in _SHAPING_FACTS]
                    for name, m in self.manifests.items()
                },
                "as_of": self.as_of,
                "sources": [
                    (source.name, source.state, source.simulated) for source in self.sources
                ],
                "config": [self.config[section] for section in _SHAPING_SECTIONS],
                "other_files": self.other_files,
                "software": software(),
            }
        )


def gather_inputs(config: Config) -> Inputs:
    return Inputs(
        built_manifests(config),
        [_without_folders(freshness(config, name), config) for name in config.sources],
        plain(_publishable(config.model_dump(exclude={"data_dir", "contact", "runner"}))),
        outside_inputs(config),
    )


def _without_folders(source: Freshness, config: Config) -> Freshness:
    """A report may be put on the web, so its errors do not show this machine's folders."""
    error = source.error
    for path in (*getattr(config.sources[source.name], "path", ()), config.data_dir):
        if error and path.parent.name:
            error = error.replace(f"{path.parent}{os.sep}", "")
    return replace(source, error=error)


def _publishable(value: Any) -> Any:
    """The config without this machine's folders and without logins."""
    if isinstance(value, dict):
        return {key: _publishable(item) for key, item in value.items() if key != "user"}
    if isinstance(value, list | tuple):
        return [_publishable(item) for item in value]
    return value.name if isinstance(value, Path) else value
