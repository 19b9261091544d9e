"""How a tracker states what its own words mean."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

# A closed bug whose status does not say how it ended.
CLOSED = "closed"


def fold(word: str | None) -> str:
    """`Won't Fix`, `WONTFIX` and `wont_fix` are one word."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word or "").casefold())


def meanings(**words: str) -> dict[str, str]:
    """From `critical="blocker, grave"`, the meaning of each folded word."""
    return {fold(word): meaning for meaning, some in words.items() for word in some.split(",")}


@dataclass(frozen=True)
class Words:
    """These come before the words that all trackers share, in pipeline.clean.vocabulary."""

    severities: Mapping[str, str] = field(default_factory=dict)
    statuses: Mapping[str, str] = field(default_factory=dict)
    resolutions: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)
    labels_have_meaning: bool = False  # whether `duplicate` or `enhancement` is said with a label
    fix_outweighs_labels: bool = False
    closed_means: str = CLOSED  # for a closed bug whose words say no more

    def adding(self, others: Iterable["Words"]) -> "Words":
        """These words, and the others' where these say nothing."""
        last_first = [*reversed(list(others)), self]
        merged: dict[str, Any] = {
            name: {
                word: sense for each in last_first for word, sense in getattr(each, name).items()
            }
            for name in ("severities", "statuses", "resolutions", "kinds")
        }
        return replace(self, **merged)
