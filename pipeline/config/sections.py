"""The whole config, and its sections other than `sources` and `systems`."""

import re
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self, Union

from cronsim import CronSim, CronSimError
from pydantic import Field, ValidationInfo, field_validator, model_validator

from pipeline.config.base import ConfigPath, Day, Section, Text, Texts, Zone
from pipeline.config.checks import Check
from pipeline.config.sources import FileSource, SomeTexts, Source
from pipeline.config.studies import Systems
from pipeline.sources.registry import connectors
from pipeline.workspace.layout import Workspace

# The source under which projects that span several products or sources are shown.
COMBINED = "combined"

Severity = Literal["critical", "major", "normal", "minor", "feature", "unknown"]
Outcome = Literal["open", "fixed", "duplicate", "invalid", "wontfix", "moved", "unknown"]
Kind = Literal["bug", "feature", "other"]
Exclusion = Literal["not-a-bug", "feature", "duplicate", "invalid", "wontfix", "moved"]

if TYPE_CHECKING:
    _AnySource = Source
else:
    _KINDS = (*(connector.source for _, connector in sorted(connectors().items())), FileSource)
    _AnySource = Annotated[Union[*_KINDS], Field(discriminator="kind")]


class Cleaning(Section):
    exclude: tuple[Exclusion, ...] = ("not-a-bug", "feature", "duplicate", "invalid")
    earliest: Day = date(1990, 1, 1)
    severities: dict[Text, Severity] = Field(default_factory=dict)
    outcomes: dict[Text, Outcome] = Field(default_factory=dict)
    kinds: dict[Text, Kind] = Field(default_factory=dict)


class Release(Section):
    versions: Texts = ()
    start: Day | None = None
    end: Day | None = None

    @model_validator(mode="after")
    def _selects_something(self) -> Self:
        if not self.versions and not self.start:
            raise ValueError("a release needs versions, a start date, or both")
        if self.start and self.end and self.end <= self.start:
            raise ValueError("end must come after start")
        return self


class Fitting(Section):
    models: Annotated[Texts, Field(min_length=1)] | None = None
    min_bugs: int = Field(default=20, ge=1)
    target_intensity: float = Field(default=1, gt=0)
    by_severity: bool = True
    by_version: bool = True
    horizon: int = Field(default=12, ge=1, le=120)
    level: float = Field(default=0.9, gt=0, lt=1)

    @field_validator("models")
    @classmethod
    def _known_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        from models.growth import MODELS

        for name in names:
            if name not in MODELS:
                raise ValueError(f"{name!r} is not a model; choose from {', '.join(MODELS)}")
        return tuple(dict.fromkeys(names))


class Schedule(Section):
    cron: Text = "17 3 * * *"
    timezone: Zone = "UTC"
    stale_after_hours: float = Field(default=48, gt=0)
    keep_snapshots: int | None = Field(default=None, ge=1)

    @field_validator("cron")
    @classmethod
    def _valid_cron(cls, expression: str) -> str:
        fields = expression.split()
        if len(fields) == 6:
            raise ValueError(
                f"{expression!r} has six fields, and programs disagree on which is the seconds. "
                f"Give five, from minute to weekday: {' '.join(fields[1:])!r} if seconds came first"
            )
        if len(fields) == 5 and ("W" in fields[2].upper() or "L" in fields[4].upper()):
            raise ValueError(f"Prefect cannot run {expression!r}; give plain days, without L or W")
        try:
            CronSim(expression, datetime.now(UTC))
        except CronSimError as error:
            raise ValueError(
                f"{expression!r} is not a cron expression ({error}); '17 3 * * *' is daily at 03:17"
            ) from None
        return expression


class Runner(Section):
    workers: int | None = Field(default=None, ge=1)  # else as many as the work repays
    dask_scheduler: Text | None = None


class Config(Section):
    data_dir: ConfigPath = Field(default=Path("data"), validate_default=True)
    contact: Text | None = None
    sources: dict[str, _AnySource] = Field(min_length=1)
    projects: dict[Text, SomeTexts] = Field(default_factory=dict)
    releases: dict[Text, dict[Text, Release]] = Field(default_factory=dict)
    cleaning: Cleaning = Cleaning()
    fitting: Fitting = Fitting()
    systems: Systems = Systems()
    checks: dict[Text, Check] = Field(default_factory=dict)
    schedule: Schedule = Schedule()
    runner: Runner = Runner()

    @field_validator("contact")
    @classmethod
    def _fits_a_header(cls, contact: str) -> str:
        if not re.fullmatch(r"[ -~]+", contact):
            raise ValueError("it is sent in a header, so use one line of plain ASCII")
        return contact

    @field_validator("sources")
    @classmethod
    def _names_fit_folders(cls, sources: dict[str, Source]) -> dict[str, Source]:
        taken = {COMBINED}
        for name in sources:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,63}", name):
                raise ValueError(
                    f"{name!r} cannot name a source: it becomes a folder's name, so start with "
                    "a letter and use up to 64 letters, digits, - and _"
                )
            if name.lower() in taken:
                raise ValueError(f"the source name {name!r} is taken; choose another")
            taken.add(name.lower())
        return sources

    @field_validator("checks")
    @classmethod
    def _known_sources(cls, checks: dict[str, Check], info: ValidationInfo) -> dict[str, Check]:
        known = info.data.get("sources")
        for name, check in checks.items():
            for source in getattr(check, "sources", ()):
                if known and source not in known:
                    raise ValueError(
                        f"{name!r} names {source!r}, which is none of {', '.join(known)}"
                    )
        return checks

    @property
    def workspace(self) -> Workspace:
        return Workspace(self.data_dir)
