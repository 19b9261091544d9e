"""The config keys of `kind: debbugs`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pipeline.config.base import Text, Texts
from pipeline.config.sources import LiveSource


class DebbugsSource(LiveSource):
    shaping_keys = LiveSource.shaping_keys | {"source_packages"}

    kind: Literal["debbugs"]
    url: Text = "https://bugs.debian.org"
    source_packages: Texts = ()
    packages: Texts = ()
    closing_times: bool = False
    logs_per_run: int = Field(default=500, gt=0)

    @model_validator(mode="after")
    def _some_package(self) -> Self:
        # With no search key the BTS answers with every bug that it has.
        if not self.source_packages and not self.packages:
            raise ValueError("name at least one package in source_packages or packages")
        return self

    def scope(self) -> dict[str, list[str]]:
        return {"source_packages": sorted(self.source_packages), "packages": sorted(self.packages)}
