"""False alarms and power of the trend, the release comparison and the component findings.

Counts are simulated: Poisson about a rate whose logarithm wanders, as real reports' does.
"""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from scipy import signal

from models.comparison import compare_counts, growing_shares, rises
from models.trend import trend_course

_SERIES = 1000
_RANDOM = np.random.default_rng(0)
# The deviation of the log rate, and its autocorrelation from month to month.
_NOISES = {
    "Poisson": (0, 0),
    "bursts": (0.5, 0),
    "surges, 0.5": (0.5, 0.5),
    "surges, 0.8": (0.5, 0.8),
}
Noise = tuple[float, float]


def main() -> None:
    _table("False trends, 20 bugs a month", (12, 36, 60, 120), _false_trends)
    courses = {
        "halving": ((20, 14, 10), "falling"),
        "to a fifth": ((20, 9, 4), "falling"),
        "fourfold hump": ((8, 32, 8), "rose-then-fell"),
        "tenfold hump": ((3, 30, 3), "rose-then-fell"),
    }
    _table("Courses found in 60 months", courses, lambda noise, key: _found(noise, *courses[key]))
    releases = {f"{m} months, x{r}": (m, r) for r in (1, 0.5) for m in (3, 12)}
    _table(
        "Releases called different, 20 bugs a month",
        releases,
        lambda noise, key: _different(noise, *releases[key]),
    )
    _table("Projects of 15 components with a finding, one growing by", (1, 2, 3), _components)


def _table(title: str, columns: Collection[Any], figure: Callable[[Noise, Any], float]) -> None:
    print(f"\n{title}\n{'':14}" + "".join(f"{column!s:>17}" for column in columns))
    for name, noise in _NOISES.items():
        print(f"{name:14}" + "".join(f"{figure(noise, column):17.1%}" for column in columns))


def _counts(means: np.ndarray, noise: Noise, series: int = _SERIES) -> np.ndarray:
    (deviation, memory), months = noise, means.shape[-1]
    shocks = _RANDOM.normal(size=(series, months + 50))
    wander = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)[:, 50:]
    return _RANDOM.poisson(means * np.exp(deviation * wander - deviation**2 / 2)).astype(float)


def _false_trends(noise: Noise, months: int) -> float:
    series = _counts(np.full(months, 20), noise)
    return float(np.mean([trend_course(counts).shape != "steady" for counts in series]))


def _found(noise: Noise, corners: tuple[int, ...], shape: str) -> float:
    means = np.exp(np.interp(np.arange(60), (0, 30, 59), np.log(corners)))
    return float(np.mean([trend_course(c).shape == shape for c in _counts(means, noise, 300)]))


def _different(noise: Noise, months: int, ratio: float) -> float:
    means = np.full(months, 20)
    ratios = compare_counts(_counts(ratio * means, noise), _counts(means, noise))
    return float(np.mean((ratios.upper < 1) | (ratios.lower > 1)))


def _components(noise: Noise, growth: int) -> float:
    """With no growth, the share with any finding; else the share that find the right one."""
    parts = 15
    means = np.repeat(10 / np.arange(1, parts + 1), 36).reshape(parts, 36)
    means[3, -12:] *= growth
    counts = _counts(np.tile(means, (_SERIES, 1)), noise, _SERIES * parts)
    projects = np.arange(len(counts)) // parts
    totals = counts.reshape(_SERIES, parts, -1).sum(axis=1)[projects]
    found = growing_shares(counts, totals, 12, projects).reshape(_SERIES, parts)
    if growth > 1:
        return float(found[:, 3].mean())
    gains, losses = _RANDOM.poisson(np.tile(means[:, 0], (2, _SERIES)))
    return float((found | rises(gains, losses, projects).reshape(_SERIES, parts)).any(1).mean())
