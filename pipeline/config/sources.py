"""The keys that sources share. A tracker's own are declared in its folder."""

import codecs
import re
from typing import Annotated, ClassVar, Literal
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, field_validator

from pipeline.config.base import ConfigPath, Day, Section, Text, Texts, Zone, one_or_many

# Above these Apache bans an address. They are a fair default for other people's servers too.
_HOURLY_LIMIT = 800
_DAILY_LIMIT = 5000

Column = Literal[
    "bug_id",
    "project",
    "component",
    "version",
    "os",
    "title",
    "opened_at",
    "updated_at",
    "closed_at",
    "severity",
    "status",
    "resolution",
    "kind",
    "labels",
    "reporter",
    "assignee",
]
SomeTexts = Annotated[Texts, Field(min_length=1)]


class Source(Section):
    # The keys that bear on its tables, unlike those that only bear on fetching.
    shaping_keys: ClassVar[frozenset[str]] = frozenset(
        {"kind", "bug_labels", "project", "timezone", "columns", "date_order", "encoding"}
        | {"closed_at_quality", "saved_on"}
    )

    kind: str
    retired: bool = False
    simulated: bool = False
    bug_labels: Texts = ()


class LiveSource(Source):
    url: Text
    api_key_env: Text | None = None
    min_interval: float = Field(default=2, ge=0)
    requests_per_hour: int | None = Field(default=None, gt=0)
    requests_per_day: int | None = Field(default=None, gt=0)
    timeout: float = Field(default=120, gt=0)
    retries: int = Field(default=4, ge=0)
    sweep_days: float = Field(default=30, gt=0)

    @field_validator("url")
    @classmethod
    def _plain_web_address(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.username or parts.password or parts.query or parts.fragment:
            raise ValueError(
                "give the tracker's base address, with no login and nothing after ? or #; "
                "a key belongs in the environment variable that api_key_env names"
            )
        if parts.scheme not in {"http", "https"} or not parts.hostname or parts.port == 0:
            raise ValueError(f"{url!r} is not a web address; write it as https://host/path")
        return url.rstrip("/")

    @field_validator("api_key_env")
    @classmethod
    def _variable_name(cls, name: str) -> str:
        # Long unbroken words and token prefixes are pasted keys, which must not be echoed.
        pasted = re.search(r"[A-Za-z0-9]{30}", name)
        if pasted or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise ValueError("give the name of an environment variable, not the key itself")
        return name

    def request_limits(self) -> tuple[int | None, int | None]:
        """Requests allowed in an hour and in a day; None is no limit."""
        host = urlsplit(self.url).hostname or ""
        if self.min_interval == 0 and not host.endswith(".apache.org"):
            return self.requests_per_hour, self.requests_per_day
        return self.requests_per_hour or _HOURLY_LIMIT, self.requests_per_day or _DAILY_LIMIT

    def scope(self) -> dict[str, list[str]]:
        """Which of the tracker's bugs are wanted. A change brings a full sweep."""
        return {}


class FileSource(Source):
    kind: Literal["file"]
    path: Annotated[tuple[ConfigPath, ...], BeforeValidator(one_or_many), Field(min_length=1)]
    timezone: Zone = "UTC"
    columns: dict[Column, Text] = Field(default_factory=dict)
    project: Text | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    encoding: Text | None = None
    closed_at_quality: Literal["exact", "estimated"] | None = None
    saved_on: Day | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"x".decode(codecs.lookup(name).name, "ignore")
        except LookupError:
            raise ValueError(f"{name!r} is not an encoding; try utf-8 or cp1252") from None
        return name
