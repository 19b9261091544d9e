"""The config keys of `kind: github`."""

import re
from typing import Literal
from urllib.parse import urlsplit

from pydantic import field_validator

from pipeline.config.base import Text
from pipeline.sources.walks.forge import ForgeSource


class GithubSource(ForgeSource):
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
