"""The constants that were learnt from real releases, by benchmarks/releases_learning.py."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class LifeCycle:
    """Weights on the columns of `Standing`'s terms, and on those of `Windows.spread_terms`."""

    odds: tuple[float, ...]
    decay: tuple[float, ...]
    below: tuple[float, ...]
    above: tuple[float, ...]


LEARNT = LifeCycle(
    odds=(0.14, 0.6, -0.68, -0.5),
    decay=(2.37, 0.18, -1.18, 1.29, -0.48),
    below=(0.56, 0.27, -0.41, 0.21, -0.47),
    above=(0.32, 0.15, -0.24, -0.07, -1.79),
)
