"""The config keys of Debian's three kinds of source."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from pipeline.config.base import ConfigPath, Text, Texts, one_or_many
from pipeline.config.sources import LiveSource, Source
from pipeline.sources.debbugs.systems.package_list import PackageList
from pipeline.sources.debbugs.systems.reading import read_package_file

_PACKAGE_NAME = re.compile(r"[a-z0-9][a-z0-9+.-]*(?<!\.txt|\.csv|\.xml)(?<!\.json)", re.IGNORECASE)


def _names_or_file(given: Any, info: ValidationInfo) -> Any:
    """One word alone is a package, unless it is or looks like a file."""
    if isinstance(given, str) and (word := given.strip()):
        folder = (info.context or {}).get("folder", Path.cwd())
        is_name = _PACKAGE_NAME.fullmatch(word) and not (folder / word).is_file()
        return (word,) if is_name else Path(word)
    if isinstance(given, Path):
        return given
    if isinstance(given, list | tuple) and all(isinstance(n, str) and n.strip() for n in given):
        return tuple(given)
    raise ValueError("give a list of package names, like [bash, sed], or the path of a file")


class DebianSource(Source):
    shaping_keys = Source.shaping_keys | {"source_packages"}

    source_packages: Annotated[tuple[Text, ...] | ConfigPath, BeforeValidator(_names_or_file)] = ()

    @field_serializer("source_packages", when_used="json")
    def _without_folders(self, given: tuple[str, ...] | Path) -> tuple[str, ...] | str:
        return given.name if isinstance(given, Path) else given

    def wanted(self) -> PackageList:
        if isinstance(self.source_packages, Path):
            return read_package_file(self.source_packages, "the package list")
        return PackageList(sources=frozenset(self.source_packages))

    def scope(self) -> dict[str, list[str]]:
        wanted = self.wanted()
        return {"source_packages": sorted(wanted.sources | wanted.undecided)}


class DebbugsSource(DebianSource, LiveSource):
    kind: Literal["debbugs"]
    url: Text = "https://bugs.debian.org"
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
        return super().scope() | {"packages": sorted(self.packages)}


class SpoolSource(DebianSource):
    kind: Literal["debbugs-spool"]
    path: Annotated[tuple[ConfigPath, ...], BeforeValidator(one_or_many), Field(min_length=1)]
    sources_index: ConfigPath | None = None


class UddSource(DebianSource):
    kind: Literal["udd"]
    dsn_env: Text = "UDD_DSN"
    retries: int = Field(default=4, ge=0)
    timeout: float = Field(default=600, gt=0)

    @field_validator("dsn_env")
    @classmethod
    def _variable_name(cls, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise ValueError(
                "give the name of an environment variable, not the connection string itself"
            )
        return name
