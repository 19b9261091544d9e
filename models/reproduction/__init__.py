"""The three papers' published figures, beside what this package computes for them."""

from models.reproduction._debian import debian_figures
from models.reproduction._figure import Figure
from models.reproduction._without_data import embedded_figures, stack_figures

__all__ = ["Figure", "reproduce"]


def reproduce() -> tuple[Figure, ...]:
    """Every published figure, paper by paper. Nothing is tuned to match."""
    return (*debian_figures(), *stack_figures(), *embedded_figures())
