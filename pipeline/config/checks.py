"""The `checks` section: limits that the latest snapshot must keep."""

from typing import Annotated, Literal

from pydantic import Field

from pipeline.config.base import Section, Text, Texts


class OpenCritical(Section):
    kind: Literal["open-critical"]
    at_most: int = Field(ge=0)
    projects: Texts = ()


class ReleaseForecast(Section):
    kind: Literal["release-forecast"]
    at_most: int = Field(ge=0)
    projects: Texts = ()
    release: Text | None = None  # else each project's current one
    bugs: Literal["all", "critical"] = "all"
    figure: Literal["median", "upper"] = "median"


class UnusualMonth(Section):
    kind: Literal["unusual-month"]
    projects: Texts = ()
    months: int = Field(default=1, ge=1, le=12)
    direction: Literal["high", "low", "either"] = "high"


class StaleSource(Section):
    kind: Literal["stale-source"]
    sources: Texts = ()
    hours: float | None = Field(default=None, gt=0)  # else schedule.stale_after_hours


Check = Annotated[
    OpenCritical | ReleaseForecast | UnusualMonth | StaleSource, Field(discriminator="kind")
]
