"""The cells of a table, whichever kind of file held them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
import pyarrow as pa

MOST_TITLE_ROWS = 50
MOST_CELLS = 50_000_000  # of a sheet
SAMPLE_ROWS = 200  # enough to tell what a column holds

Sheet = dict[int, list[str]]  # the rows that are not empty, by number


class Header(Protocol):
    """What the caller made of a table's header."""

    @property
    def header(self) -> Sequence[str]: ...

    @property
    def used(self) -> list[int]:
        """The places of the columns that are to be read."""


H = TypeVar("H", bound=Header)


class OddRow(NamedTuple):
    """A row that does not fit the table."""

    number: int
    cells: Sequence[str]
    fault: str


@dataclass(frozen=True)
class Grid(Generic[H]):
    columns: H
    cells: Mapping[int, pa.ChunkedArray]  # the used columns, by their place in the header
    numbers: np.ndarray  # of each row, as an editor or a spreadsheet shows it
    whole_row: Callable[[int], Sequence[str | None]]  # by number, with the unused cells too
    unit: str = "line"
    titles: Sequence[tuple[int, Sequence[str]]] = ()  # the rows above the header
    odd: Sequence[OddRow] = ()
    warnings: Sequence[str] = ()

    def place(self, row: int) -> str:
        return f"{self.unit} {self.numbers[row]}"


def grid_of_rows(
    columns: H,
    rows: Mapping[int, Sequence[str | None]],
    unit: str,
    titles: Sequence[tuple[int, Sequence[str]]] = (),
) -> Grid[H]:
    """A grid from numbered rows, in which cells that are left off count as empty."""
    cells = {
        place: pa.chunked_array(
            [[row[place] if place < len(row) else "" for row in rows.values()]], pa.string()
        )
        for place in columns.used
    }
    return Grid(columns, cells, np.fromiter(rows, np.int64), rows.__getitem__, unit, titles)
