"""What one study writes down, and how that becomes rows of the study tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from models.components import Band
from models.status import Status
from pipeline.tables.studies import (
    STUDIES,
    STUDY_FIGURES,
    STUDY_PACKAGES,
    STUDY_PARTS,
    STUDY_POINTS,
    STUDY_TABLES,
    STUDY_VALUES,
)

Numbers = Sequence[float | None] | np.ndarray
Row = dict[str, Any]

MOST_POINTS = 300  # on one line


class NoResultError(Exception):
    """The data do not carry the study any further. What it has found so far is published."""

    def __init__(self, reason: str, status: Status = Status.TOO_LITTLE_DATA) -> None:
        super().__init__(reason)
        self.status = status


@dataclass(frozen=True)
class Figure:
    _key: Row
    _points: list[Row]

    def line(
        self, name: str, x: Numbers, y: Numbers, style: str = "model", band: Band | None = None
    ) -> None:
        """A long line is thinned evenly, and keeps both its ends."""
        kept = np.linspace(0, len(x) - 1, min(len(x), MOST_POINTS)).round().astype(int)
        for i in kept.tolist():
            edges = {"lower": band.lower[i], "upper": band.upper[i]} if band else {}
            self._add(line=name, style=style, x=_number(x[i]), y=_number(y[i]), **edges)

    def bars(self, name: str, labels: Sequence[str], heights: Numbers) -> None:
        for place, (label, height) in enumerate(zip(labels, heights, strict=True), 1):
            self._add(line=name, style="bar", x=place, label=label, y=_number(height))

    def _add(self, **point: Any) -> None:
        self._points.append(self._key | point)


@dataclass
class Findings:
    name: str
    method: str
    subject: str
    simulated: bool = False
    _verdicts: dict[str, tuple[Status, str]] = field(default_factory=dict)
    _rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def part(self, name: str, status: Status = Status.OK, reason: str = "") -> None:
        self._verdicts[name] = status, reason
        self._add(STUDY_PARTS.name, part=name, status=status, reason=reason or None)

    def doubts(self, part: str, reasons: Sequence[str]) -> None:
        """A part whose assumptions are broken if there is any reason to say so."""
        self.part(part, Status.ASSUMPTION_BROKEN if reasons else Status.OK, "; ".join(reasons))

    def values(
        self, part: str, quantities: Mapping[str, float | None], unit: str | None = None
    ) -> None:
        for quantity, value in quantities.items():
            row = {"part": part, "quantity": quantity, "value": _number(value), "unit": unit}
            self._add(STUDY_VALUES.name, **row)

    def packages(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self._add(STUDY_PACKAGES.name, **row)

    def figure(self, name: str, title: str, x_label: str, y_label: str, caption: str) -> Figure:
        labels = {"title": title, "x_label": x_label, "y_label": y_label, "caption": caption}
        self._add(STUDY_FIGURES.name, figure=name, **labels)
        return Figure({"study": self.name, "figure": name}, self._rows[STUDY_POINTS.name])

    def conclude(self, sentences: Sequence[str], *, rests_on: Sequence[str]) -> None:
        """The study takes the status of the first of these parts that is not OK."""
        verdicts = [(part, *self._verdicts[part]) for part in rests_on]
        doubtful = [verdict for verdict in verdicts if verdict[1] is not Status.OK]
        reason = ". ".join(f"{part}: {why.rstrip('.')}" for part, _, why in doubtful)
        self._headline(doubtful[0][1] if doubtful else Status.OK, reason, " ".join(sentences))

    def give_up(self, status: Status, reason: str) -> None:
        ending = "" if reason.endswith((".", "?")) else "."
        self._headline(status, reason, f"There is no result: {reason}{ending}")

    def tables(self) -> dict[str, pa.Table]:
        """Validated now, so that a fault in these rows stays this study's own."""
        return {t.name: t.conform(t.from_rows(self._rows[t.name])) for t in STUDY_TABLES}

    def _headline(self, status: Status, reason: str, finding: str) -> None:
        about = {"method": self.method, "subject": self.subject, "simulated": self.simulated}
        self._add(STUDIES.name, **about, status=status, reason=reason or None, finding=finding)

    def _add(self, table: str, **row: Any) -> None:
        self._rows[table].append({"study": self.name, **row})


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)
