"""The config keys of `kind: redmine`."""

from typing import Literal

from pipeline.config.base import Text, Texts
from pipeline.config.sources import LiveSource


class RedmineSource(LiveSource):
    kind: Literal["redmine"]
    projects: Texts = ()  # identifiers or names, each with its sub-projects; none means all
    version_field: Text | None = None  # the custom field for the affected version, if not plain

    def scope(self) -> dict[str, list[str]]:
        field = {"version_field": [self.version_field]} if self.version_field else {}
        return {"projects": sorted(self.projects), **field}
