"""One published figure and its check."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Figure:
    """A paper's figure beside the computed one.

    ``agrees`` says whether they match to the paper's printed precision. It and ``computed`` are
    None where the paper's data are not available, and ``published`` is None where it gives only a
    plot. A quantity marked "implied" is not printed, but follows from a table or equation that is.
    """

    paper: str
    quantity: str
    published: float | None
    computed: float | None
    agrees: bool | None
    note: str


@dataclass(frozen=True, slots=True)
class Paper:
    name: str

    def checked(
        self,
        quantity: str,
        published: float,
        computed: float | None,
        *,
        decimals: int,
        note: str,
        rounded_terms: int = 1,
    ) -> Figure:
        """A comparison that allows half a unit of the last decimal for each rounded term."""
        tolerance = rounded_terms * 10**-decimals / 2
        agrees = None if computed is None else bool(abs(computed - published) <= tolerance)
        return Figure(self.name, quantity, published, computed, agrees, note)

    def unchecked(self, quantity: str, published: float | None, note: str) -> Figure:
        return Figure(self.name, quantity, published, None, None, note)
