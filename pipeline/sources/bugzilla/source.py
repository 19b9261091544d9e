"""The config keys of `kind: bugzilla`."""

from typing import Literal

from pydantic import Field

from pipeline.config.base import Zone
from pipeline.config.sources import LiveSource, SomeTexts


class BugzillaSource(LiveSource):
    kind: Literal["bugzilla"]
    products: SomeTexts
    min_interval: float = Field(default=5, ge=0)
    interface: Literal["auto", "rest", "pages"] = "auto"
    timezone: Zone = "UTC"  # of the pages; REST states its own
    histories_per_run: int = Field(default=500, ge=0)  # activity pages; REST needs no such limit

    def scope(self) -> dict[str, list[str]]:
        return {"products": sorted(self.products)}
