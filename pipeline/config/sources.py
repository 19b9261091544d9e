"""The `sources` section."""

import codecs
import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, field_validator, model_validator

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


class _Source(Section):
    retired: bool = False
    simulated: bool = False
    bug_labels: Texts = ()


class LiveSource(_Source):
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
        raise NotImplementedError


class BugzillaSource(LiveSource):
    kind: Literal["bugzilla"]
    products: SomeTexts
    min_interval: float = Field(default=5, ge=0)
    interface: Literal["auto", "rest", "pages"] = "auto"
    timezone: Zone = "UTC"  # of the pages; REST states its own
    histories_per_run: int = Field(default=500, ge=0)  # activity pages; REST needs no such limit

    def scope(self) -> dict[str, list[str]]:
        return {"products": sorted(self.products)}


class DebbugsSource(LiveSource):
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


class MysqlSource(LiveSource):
    kind: Literal["mysql"]
    url: Text = "https://bugs.mysql.com"
    categories: Texts = ()
    project: Text = "MySQL"
    timezone: Zone = "UTC"

    def scope(self) -> dict[str, list[str]]:
        return {"categories": sorted(self.categories)}


class JiraSource(LiveSource):
    kind: Literal["jira"]
    projects: SomeTexts
    user: Text | None = None

    def scope(self) -> dict[str, list[str]]:
        return {"projects": sorted(self.projects)}


class _ForgeSource(LiveSource):
    repository: Text
    project: Text | None = None

    def scope(self) -> dict[str, list[str]]:
        return {"repository": [self.repository]}


class GithubSource(_ForgeSource):
    kind: Literal["github"]
    url: Text = "https://api.github.com"

    @field_validator("url")
    @classmethod
    def _address_of_the_api(cls, url: str) -> str:
        if urlsplit(url).hostname in ("github.com", "www.github.com"):
            raise ValueError("leave url out for github.com, and give `repository: OWNER/NAME`")
        return url

    @field_validator("repository")
    @classmethod
    def _owner_and_name(cls, repository: str) -> str:
        if not re.fullmatch(r"[\w.-]+/[\w.-]+", repository, re.ASCII):
            raise ValueError("write it as OWNER/NAME, such as vda-linux/busybox_mirror")
        return repository


class GitlabSource(_ForgeSource):
    kind: Literal["gitlab"]
    url: Text = "https://gitlab.com"

    @field_validator("repository")
    @classmethod
    def _full_path(cls, repository: str) -> str:
        if not re.fullmatch(r"\d+|[\w.-]+(/[\w.-]+)+", repository, re.ASCII):
            raise ValueError("write its full path, such as buildroot.org/buildroot")
        return repository


class FileSource(_Source):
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


Source = Annotated[
    BugzillaSource
    | DebbugsSource
    | MysqlSource
    | JiraSource
    | GithubSource
    | GitlabSource
    | FileSource,
    Field(discriminator="kind"),
]
