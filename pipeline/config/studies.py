"""The `systems` section: studies that span projects."""

from pipeline.config.base import Section


class Systems(Section):
    pass
