"""The config keys of `kind: mantis`."""

from typing import Literal

from pipeline.config.base import Texts
from pipeline.config.sources import LiveSource


class MantisSource(LiveSource):
    kind: Literal["mantis"]
    projects: Texts = ()  # names or numbers, each with its sub-projects; none means all

    def scope(self) -> dict[str, list[str]]:
        return {"projects": sorted(self.projects)}
