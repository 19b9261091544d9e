"""The config keys of `kind: jira`."""

from typing import Literal

from pipeline.config.base import Text
from pipeline.config.sources import LiveSource, SomeTexts


class JiraSource(LiveSource):
    kind: Literal["jira"]
    projects: SomeTexts
    user: Text | None = None

    def scope(self) -> dict[str, list[str]]:
        return {"projects": sorted(self.projects)}
