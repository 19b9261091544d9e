"""The config keys of `kind: gitlab`."""

import re
from typing import Literal

from pydantic import field_validator

from pipeline.config.base import Text
from pipeline.sources.walks.forge import ForgeSource


class GitlabSource(ForgeSource):
    kind: Literal["gitlab"]
    url: Text = "https://gitlab.com"

    @field_validator("repository")
    @classmethod
    def _full_path(cls, repository: str) -> str:
        if not re.fullmatch(r"\d+|[\w.-]+(/[\w.-]+)+", repository, re.ASCII):
            raise ValueError("write its full path, such as buildroot.org/buildroot")
        return repository
