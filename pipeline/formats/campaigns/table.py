"""A table of numbers, and the names of its columns."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.formats.spellings import fold

_SPELLINGS = {
    "number": "fn failurenumber failureno",
    "gap": "if gap tbf interfailuretime timebetweenfailures failureintervallength",
    "moment": "ft failuretime",
    "failures": "fc count fault faults failures failurecount defects",
    "cumulative": "cfc cumulativefailures cumulativefailurecount cumulativefaults"
    " cumulativedefects",
    "end": "t ti",
    "length": "length",
    "time": "time",
    "indicator": "indicator",
    "series": "series",
    "month": "month",
    "period": "period week day",
}
ROLES = {spelled: role for role, names in _SPELLINGS.items() for spelled in names.split()}
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
NUMERIC = re.compile(r"[+−-]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"


class Row(NamedTuple):
    place: str
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`header` is empty if no line names a known column; `titles` are the lines before the data."""

    name: str
    header: list[str]
    rows: list[Row]
    titles: list[str]
    has_semicolons: bool = False

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0].cells)

    def fault(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, {self.rows[row].place}: {problem}")

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def sorted_by(self, keys: np.ndarray) -> "Table":
        return replace(self, rows=[self.rows[row] for row in keys.argsort(kind="stable")])

    def label(self, column: int) -> str:
        return self.header[column] if self.header else f"column {column + 1}"

    def is_numeric(self, column: int) -> bool:
        return any(NUMERIC.fullmatch(text) for text in self.texts(column))

    def numbers(self, column: int, *, whole: bool = False, signed: bool = False) -> np.ndarray:
        values = np.empty(len(self.rows))
        for row, text in enumerate(self._with_points(column, whole)):
            values[row] = value = float(text) if _NUMBER.fullmatch(text) else np.nan
            if not text:
                problem = "is empty. Fill it in"
            elif not abs(value) < (2**53 if whole else 1e100):
                problem = "is not a usable number. Mend it"
            elif value < 0 and not signed:
                problem = "is negative. Mend it"
            elif whole and not value.is_integer():
                problem = "is not a whole number. Mend it"
            else:
                continue
            shown = f" ({self.rows[row].cells[column][:40]!r})" if text else ""
            raise self.fault(row, f"{self.label(column)}{shown} {problem}.")
        return values

    def _with_points(self, column: int, whole: bool) -> list[str]:
        """The cells with a decimal point and no grouping. The whole column tells which is which."""
        texts = [
            unicodedata.normalize("NFKC", text).replace("−", "-") for text in self.texts(column)
        ]
        spaced = re.compile(_GROUPED % "[ '’]" + r"(?:[.,]\d+)?")
        texts = [re.sub("[ '’]", "", text) if spaced.fullmatch(text) else text for text in texts]
        for mark, other in ((",", "."), (".", ",")):
            marked = [text for text in texts if mark in text]
            grouped = re.compile(_GROUPED % re.escape(mark) + rf"(?:\{other}\d+)?")
            if not marked or not all(map(grouped.fullmatch, marked)):
                continue
            if any(text.count(mark) > 1 or other in text for text in marked):
                return [text.replace(mark, "").replace(other, ".") for text in texts]
            if mark == "," or whole or self.has_semicolons:
                raise self.fault(
                    texts.index(marked[0]),
                    f"{self.label(column)} ({marked[0]!r}) could be in thousands or have decimals. "
                    "Write it without a thousands separator, or with another number of decimals.",
                )
        return [text.replace(",", ".") for text in texts]


def role_of(heading: str) -> str | None:
    """A unit in brackets does not change what a column is."""
    return ROLES.get(fold(re.sub(r"[(\[].*", "", heading)))
