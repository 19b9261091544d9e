"""Joseph, Akhil and Parameswaran: the only paper of the three whose data can be recovered."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from models.hazard import (
    HardwarePart,
    Hazard,
    HazardComparison,
    HazardFit,
    LifeTable,
    LinearHazard,
    fit_hazards,
    life_table,
    system_reliability,
)
from models.reproduction._figure import Figure, Paper

_Law = TypeVar("_Law", bound=Hazard)

_PAPER = Paper("Joseph, Akhil and Parameswaran 2017")
_POPULATION = 1880
_LINE = LinearHazard(a=0.0004, b=0.078)
_HARDWARE_RATES = (0.027778, 0.025, 0.028571, 0.02381, 0.016667, 0.041667, 0.034483, 0.027778)
_HARDWARE_TOTAL = 0.225753
_SYSTEM_COEFFICIENT = 0.303753
# Table 2, one row a month: failure density, then actual, Musa, Weibull and model reliability.
_TABLE = (
    (0.013297872, 0.98670, 0.85985, 0.98144, 0.92515),
    (0.032446809, 0.95426, 0.73934, 0.92263, 0.85624),
    (0.180851064, 0.77340, 0.63572, 0.82780, 0.79279),
    (0.026063830, 0.74734, 0.54662, 0.70739, 0.73433),
    (0.029255319, 0.71809, 0.47001, 0.57487, 0.68045),
    (0.113829787, 0.60426, 0.40414, 0.44377, 0.63078),
    (0.072340426, 0.53191, 0.34750, 0.32507, 0.58497),
    (0.019680851, 0.51223, 0.29879, 0.22577, 0.54270),
    (0.021276596, 0.49096, 0.25692, 0.14856, 0.50369),
    (0.025531915, 0.46543, 0.22091, 0.09256, 0.46767),
)
_DENSITY, _ACTUAL, _MUSA, _WEIBULL, _MODEL = zip(*_TABLE, strict=True)


def debian_figures() -> Iterator[Figure]:
    table = life_table([round(density * _POPULATION) for density in _DENSITY], _POPULATION)
    fits = fit_hazards(table)
    yield from _parameters(fits)
    yield from _errors(table, fits)
    yield from _system()
    yield from _columns(table, fits)


def _parameters(fits: HazardComparison) -> Iterator[Figure]:
    line, weibull = _law(fits.linear), _law(fits.weibull)
    note = (
        "Least squares on the ten months of table 2 gives another line. The paper speaks of a "
        "year of observations, so it may have used months that it does not print."
    )
    yield _PAPER.checked("hazard line, a", _LINE.a, line.a, decimals=4, note=note)
    yield _PAPER.checked("hazard line, b", _LINE.b, line.b, decimals=3, note=note)

    months = len(_TABLE)
    rate = round(-math.log(_MUSA[-1]) / months, 3)
    note = "The paper calls this the mean hazard, but its table uses about twice that."
    mean_hazard = _law(fits.constant).rate
    yield _PAPER.checked("constant hazard (implied)", rate, mean_hazard, decimals=3, note=note)

    beta = math.log(math.log(_WEIBULL[-1]) / math.log(_WEIBULL[0])) / math.log(months)
    alpha = months * (-math.log(_WEIBULL[-1])) ** (-1 / beta)
    note = (
        "The paper does not say how it fitted this curve. Ours is by maximum likelihood, with "
        "the packages that never failed counted as censored."
    )
    for name, implied, ours in [("alpha", alpha, weibull.alpha), ("beta", beta, weibull.beta)]:
        quantity = f"Weibull {name} (implied)"
        yield _PAPER.checked(quantity, round(implied, 2), ours, decimals=2, note=note)


def _errors(table: LifeTable, fits: HazardComparison) -> Iterator[Figure]:
    rival = "Fitted to the same counts, this rival is as good as the paper's line."
    rows: list[tuple[str, Sequence[float], HazardFit, str]] = [
        ("line", _MODEL, fits.linear, "The refitted line is slightly closer to the data."),
        ("constant hazard", _MUSA, fits.constant, rival),
        ("Weibull", _WEIBULL, fits.weibull, rival),
    ]
    for name, column, fit, note in rows:
        quantity = f"RMSE of reliability, {name} (implied)"
        implied = round(table.rmse(column), 3)
        yield _PAPER.checked(quantity, implied, fit.rmse, decimals=3, note=note)


def _system() -> Iterator[Figure]:
    month = 6
    parts = [HardwarePart(f"H{i}", rate=rate) for i, rate in enumerate(_HARDWARE_RATES, 1)]
    whole = system_reliability(_LINE, parts, [month])
    note = "From the eight rates of table 1, whose rounding moves the last digit."
    for quantity, published, computed in [
        ("hardware failure rate", _HARDWARE_TOTAL, whole.hardware_rate),
        ("system hazard at the start", _SYSTEM_COEFFICIENT, whole.hardware_rate + _LINE.b),
    ]:
        yield _PAPER.checked(
            quantity, published, computed, decimals=6, note=note, rounded_terms=len(parts)
        )
    yield _PAPER.checked(
        f"system reliability, month {month} (implied)",
        round(math.exp(_LINE.a * month**2 / 2 - _SYSTEM_COEFFICIENT * month), 5),
        whole.system[0],
        decimals=5,
        note="The paper gives only the formula, its equation 4.",
    )


def _columns(table: LifeTable, fits: HazardComparison) -> Iterator[Figure]:
    constant, weibull = _law(fits.constant), _law(fits.weibull)
    note = "The counts come from this column, so this shows only that they are whole numbers."
    yield from _column("failure density", _DENSITY, table.density, note, decimals=9)
    note = "Survivors over the population."
    yield from _column("observed reliability", _ACTUAL, table.reliability, note)
    note = "With the published a and b."
    yield from _column("model reliability", _MODEL, _LINE.reliability(table.times), note)
    note = "With the true mean hazard, about half of the one that the table uses."
    yield from _column("Musa reliability", _MUSA, constant.reliability(table.times), note)
    note = "With the maximum-likelihood alpha and beta, not those that the table uses."
    yield from _column("Weibull reliability", _WEIBULL, weibull.reliability(table.times), note)


def _column(
    name: str, published: Sequence[float], computed: Sequence[float], note: str, decimals: int = 5
) -> Iterator[Figure]:
    for month, (theirs, ours) in enumerate(zip(published, computed, strict=True), 1):
        yield _PAPER.checked(f"{name}, month {month}", theirs, ours, decimals=decimals, note=note)


def _law(fit: HazardFit[_Law]) -> _Law:
    if fit.model is None:
        raise RuntimeError(f"the paper's counts could not be fitted: {fit.reason}")
    return fit.model
