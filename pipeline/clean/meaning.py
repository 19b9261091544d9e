"""A record's own words as a normalised severity, outcome and kind."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from pipeline.clean import vocabulary
from pipeline.config.sections import Cleaning
from pipeline.sources.registry import tracker_named
from pipeline.sources.words import CLOSED, SHARED, Words, fold

_WORDS = ["tracker", "severity", "status", "resolution", "kind", "labels", "is_open"]
_CONFIG_KEYS = {
    "severity": "severities",
    "status": "outcomes",
    "resolution": "outcomes",
    "type": "kinds",
}
_MOST_SHOWN = 8
# Words for the end of a bug that say nothing of how it ended, although some pass for a fix.
_MERE_ENDINGS = {"done", "completed", "resolved", "closed", "verified"}
_REASONS = {"duplicate", "invalid", "wontfix", "moved"}
_ANY_KIND = "issue"  # GitLab's type for all but incidents and tasks


@dataclass(frozen=True)
class Meanings:
    severity: pa.Array
    outcome: pa.Array  # also CLOSED
    kind: pa.Array
    warnings: list[str]


def interpret(records: pa.Table, rules: Cleaning, bug_labels: tuple[str, ...]) -> Meanings:
    """Judge each distinct combination of words once: a million bugs have only thousands."""
    combination = np.zeros(len(records), np.int64)
    for name in _WORDS:
        encoded = records[name].combine_chunks().dictionary_encode("encode")
        if len(encoded.dictionary) > 1:
            paired = combination * len(encoded.dictionary) + encoded.indices.to_numpy()
            combination = pa.array(paired).dictionary_encode().indices.to_numpy().astype(np.int64)
    sizes = np.bincount(combination)
    example = np.zeros(len(sizes), np.int64)
    example[combination] = np.arange(len(records))

    reader = _Reader(rules, bug_labels)
    rows = records.select(_WORDS).take(example).to_pylist()
    judged = [reader.read(row, int(size)) for row, size in zip(rows, sizes, strict=True)]
    severity, outcome, kind = (
        pa.array([meaning[part] for meaning in judged], pa.string()).take(combination)
        for part in range(3)
    )
    return Meanings(severity, outcome, kind, reader.warnings())


class _Reader:
    def __init__(self, rules: Cleaning, bug_labels: tuple[str, ...]) -> None:
        self._severities = {_key(word): meaning for word, meaning in rules.severities.items()}
        self._outcomes = {_key(word): meaning for word, meaning in rules.outcomes.items()}
        self._kinds = {_key(word): meaning for word, meaning in rules.kinds.items()}
        self._bug_labels = {_key(label) for label in bug_labels}
        self._unknown: dict[str, Counter[str]] = {what: Counter() for what in _CONFIG_KEYS}
        self._advice: dict[str, str] = dict.fromkeys(_CONFIG_KEYS, "")
        self._size = 0
        self._own = Words()

    def read(self, row: dict[str, Any], size: int) -> tuple[str, str, str]:
        self._size, self._own = size, tracker_named(row["tracker"]).words
        labels = (row["labels"] or "").splitlines()
        kind = self._kind(row, labels)
        severity = "feature" if kind == "feature" else self._severity(row, labels)
        return severity, self._outcome(row, labels), kind

    def warnings(self) -> list[str]:
        return [
            f"Unknown {what}: "
            + ", ".join(f"{word!r} ({count:,})" for word, count in words.most_common(_MOST_SHOWN))
            + (f" and {len(words) - _MOST_SHOWN} more" if len(words) > _MOST_SHOWN else "")
            + f". These bugs still count. Give each a meaning in cleaning.{_CONFIG_KEYS[what]}."
            + self._advice[what]
            for what, counts in self._unknown.items()
            if (words := Counter(dict(sorted(counts.items()))))
        ]

    def _known(self, what: str, word: str | None, meaning: str | None) -> str | None:
        if word and fold(word) and not meaning:
            self._unknown[what][word.strip()[:40]] += self._size
            if self._own.advice:
                self._advice[what] = f" {self._own.advice}"
        return meaning

    def _kind(self, row: dict[str, Any], labels: list[str]) -> str:
        kind = _meaning(row["kind"], self._kinds, self._own.kinds, SHARED.kinds)
        kind = self._known("type", row["kind"], kind)
        if self._bug_labels.intersection(map(_key, labels)):
            return "bug"
        # The config's word on a label comes first, then the type, and last the stock labels.
        is_typed = (kind and fold(row["kind"]) != _ANY_KIND) or _key(row["kind"]) in self._kinds
        stock = vocabulary.LABEL_KINDS if self._own.labels_have_meaning and not is_typed else {}
        labelled = _labelled(labels, self._kinds, stock)
        if "bug" in labelled:
            return "bug"
        return min(labelled, default=None) or ("other" if self._bug_labels else kind or "bug")

    def _severity(self, row: dict[str, Any], labels: list[str]) -> str:
        word = row["severity"]
        if labelled := _labelled(labels, self._severities, {}):
            return min(
                labelled, key=["feature", "critical", "major", "normal", "minor", "unknown"].index
            )
        meaning = _meaning(word, self._severities, self._own.severities, SHARED.severities)
        return self._known("severity", word, meaning) or "unknown"

    def _outcome(self, row: dict[str, Any], labels: list[str]) -> str:
        word, is_open = row["status"], row["is_open"]
        status = _meaning(word, self._outcomes, self._own.statuses, SHARED.statuses)
        is_resolved = fold(row["resolution"]) not in vocabulary.NO_RESOLUTION
        decides = self._own.open_until_resolved and row["resolution"] is not None
        if is_open is None and decides and _key(word) not in self._outcomes:
            is_open = not is_resolved
        if is_open is None:
            self._known("status", word, status)
        if is_open or (is_open is None and status == "open"):
            return "open"

        resolution: str | None = self._outcomes.get(_key(row["resolution"]))
        if is_resolved and not resolution:
            stock = _meaning(row["resolution"], {}, self._own.resolutions, SHARED.resolutions)
            resolution = self._known("resolution", row["resolution"], stock) or CLOSED
        if is_open is None and not status and not resolution:
            unresolved = not fold(word) and row["resolution"] is not None
            return "open" if unresolved else "unknown"
        if self._status_outranks(row, status, resolution):
            resolution = status
        if self._own.fix_outweighs_labels and resolution == "fixed":
            return "fixed"
        stock_labels = vocabulary.LABEL_OUTCOMES if self._own.labels_have_meaning else {}
        labelled = min(_labelled(labels, self._outcomes, stock_labels), default=None)
        if resolution in ("duplicate", "moved"):
            return str(resolution)
        if is_open is False and status in (None, "open", "unknown"):
            status = self._own.closed_means
        return labelled or resolution or status or "unknown"

    def _status_outranks(
        self, row: dict[str, Any], status: str | None, resolution: str | None
    ) -> bool:
        """Workflows set the resolution Done on any closing, and teams give reasons as statuses."""
        if not resolution or status not in {*_REASONS, "fixed"}:
            return False
        word = row["status"]
        is_mapped = _key(word) in self._outcomes
        if resolution == CLOSED or fold(row["resolution"]) in _MERE_ENDINGS:
            return is_mapped or status in _REASONS
        stock = _meaning(word, {}, self._own.statuses, SHARED.statuses)
        says_how = fold(word) not in _MERE_ENDINGS and stock != CLOSED
        return is_mapped and says_how and _key(row["resolution"]) not in self._outcomes


def _meaning(
    word: str | None,
    configured: Mapping[str, str],
    own: Mapping[str, str],
    shared: Mapping[str, str],
) -> str | None:
    return configured.get(_key(word)) or own.get(fold(word)) or shared.get(fold(word))


def _key(word: str | None) -> str:
    """A word as the config names it. Unlike `fold`, it keeps C and C++ apart."""
    return (word or "").strip().casefold()


def _labelled(labels: list[str], configured: dict[str, Any], stock: dict[str, str]) -> set[str]:
    # A stock word may stand behind a scope: `type: feature`, `kind/feature`, `type::feature`.
    meanings = (
        configured.get(_key(label)) or stock.get(fold(re.split(r"[:/]", label)[-1]))
        for label in labels
    )
    return {meaning for meaning in meanings if meaning}
