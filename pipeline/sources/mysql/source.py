"""The config keys of `kind: mysql`."""

from typing import Literal

from pipeline.config.base import Text, Texts, Zone
from pipeline.config.sources import LiveSource


class MysqlSource(LiveSource):
    kind: Literal["mysql"]
    url: Text = "https://bugs.mysql.com"
    categories: Texts = ()
    project: Text = "MySQL"
    timezone: Zone = "UTC"

    def scope(self) -> dict[str, list[str]]:
        return {"categories": sorted(self.categories)}
