"""How stages say what they are doing without knowing who listens."""

import logging

# Notes and warnings. The command line sends them to standard error.
log = logging.getLogger("bugtide")


class Progress:
    """Ignores progress; the command line overrides this to draw bars."""

    def update(self, step: str, done: int, total: int | None = None) -> None:
        """`done` units of `step` are finished, of `total` if that is known."""


SILENT = Progress()
