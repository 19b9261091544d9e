"""s-metrics: each module has its own curve, and its total follows from measures of its code."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from models._arguments import require_open_fraction
from models.campaign._data import Campaign
from models.campaign._fitting import fit_alike
from models.campaign._result import named
from models.growth import GrowthFit
from models.growth._catalogue import BY_NAME, WITH_TOTAL
from models.growth._model import Floats, Indices, Model
from models.growth._newton import minimise
from models.growth._periods import Periods
from models.growth._result import Interval, Named
from models.growth._scores import Scorer
from models.growth._search import search
from models.growth._verdict import LARGEST_MULTIPLE, NOT_CONVERGED
from models.status import Status

_NUDGE = 1e-3
_LEAST_BEND = 1e-6
_NO_TOTALS = "the bugs are not dying away enough for the data to bound the totals"


@dataclass(frozen=True, slots=True, kw_only=True)
class ModuleFit:
    """One module: its `total` by the regression, and its `own` fit, which ignores the others."""

    name: str
    seen: int
    own: GrowthFit
    total: float | None = None
    total_interval: Interval | None = None
    remaining: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ModuleRegression:
    """ln(total) = intercept + the sum of coefficient x metric.

    A small `p_value` means that the metrics do not explain the modules' totals. The intervals
    are widened for that, and for overdispersed counts.
    """

    status: Status
    reason: str | None = None
    modules: tuple[ModuleFit, ...]
    coefficients: Mapping[str, float] = field(default=Named())
    intervals: Mapping[str, Interval] = field(default=Named())
    log_likelihood: float | None = None
    aic: float | None = None
    p_value: float | None = None


def fit_modules(
    modules: Mapping[str, Campaign],
    metrics: Mapping[str, ArrayLike],
    *,
    model: str = "goel-okumoto",
    level: float = 0.9,
) -> ModuleRegression:
    """Fit the modules' counts together. Each metric has a value for each module, in their order.

    `model` is any growth curve with a total. For size, pass the logarithm of the lines of code.
    """
    require_open_fraction("level", level)
    design = _design(modules, metrics, model)
    campaigns, curve = list(modules.values()), BY_NAME[model]
    owns = [row[0] for row in fit_alike(campaigns, [model], "all", level)]
    alone = tuple(
        ModuleFit(name=name, seen=one.failures, own=own)
        for (name, one), own in zip(modules.items(), owns, strict=True)
    )
    size = design.shape[1]
    with_bugs = design[[one.failures > 0 for one in campaigns]]
    if len(with_bugs) <= size or np.linalg.matrix_rank(with_bugs) < size:
        reason = f"{size} coefficients need over {size} modules with bugs, whose metrics differ"
        return ModuleRegression(status=Status.TOO_LITTLE_DATA, reason=reason, modules=alone)
    # Orthonormal columns make the search indifferent to the metrics' units.
    basis, to_basis = np.linalg.qr(design)
    with np.errstate(all="ignore"):
        profile = _Profile(curve, campaigns, basis)
        point, loss, hessian = profile.search()
        totals, left = np.exp(basis @ point), profile.left(point)
        least_loss = profile.unconstrained()
    seen = profile.periods.totals.sum()
    if totals.sum() > LARGEST_MULTIPLE * seen or np.linalg.eigvalsh(hessian)[0] < _LEAST_BEND:
        return ModuleRegression(status=Status.NOT_IDENTIFIED, reason=_NO_TOTALS, modules=alone)
    if not np.isfinite(loss):
        return ModuleRegression(status=Status.NOT_CONVERGED, reason=NOT_CONVERGED, modules=alone)
    noise = max(float(np.median([own.dispersion or 1.0 for own in owns])), 1.0)
    excess, freedom = max(2 * (loss - least_loss), 0.0), len(campaigns) - size
    spread = (
        special.ndtri((1 + level) / 2) ** 2 * max(noise, excess / freedom) * np.linalg.inv(hessian)
    )
    from_basis = np.linalg.inv(to_basis)
    coefficients, names = from_basis @ point, ("intercept", *metrics)
    margins = np.sqrt(np.diag(from_basis @ spread @ from_basis.T))
    factors = np.exp(np.minimum(np.sqrt(((basis @ spread) * basis).sum(axis=1)), 100.0))
    log_likelihood = float(profile.constant - loss)
    return ModuleRegression(
        status=Status.OK,
        modules=tuple(
            replace(
                one, total=total, total_interval=(total / factor, total * factor), remaining=rest
            )
            for one, total, factor, rest in zip(
                alone, totals.tolist(), factors.tolist(), left.tolist(), strict=True
            )
        ),
        coefficients=named(dict(zip(names, coefficients.tolist(), strict=True))),
        intervals=named(
            {
                name: (float(value - margin), float(value + margin))
                for name, value, margin in zip(names, coefficients, margins, strict=True)
            }
        ),
        log_likelihood=log_likelihood,
        aic=2 * (size + len(campaigns) * len(curve.axes)) - 2 * log_likelihood,
        p_value=float(special.chdtrc(freedom, excess / noise)),
    )


def _design(
    modules: Mapping[str, Campaign], metrics: Mapping[str, ArrayLike], model: str
) -> Floats:
    if model not in WITH_TOTAL:
        raise ValueError(
            f"{model!r} is not a curve with a total: choose from {', '.join(WITH_TOTAL)}"
        )
    if not modules or any(one.timed for one in modules.values()):
        raise ValueError("modules must hold counts for each period, for one module or more")
    columns = [np.asarray(values, dtype=float) for values in metrics.values()]
    for name, column in zip(metrics, columns, strict=True):
        if column.shape != (len(modules),) or not np.isfinite(column).all():
            raise ValueError(
                f"the metric {name} needs a finite number for each of {len(modules)} modules"
            )
    return np.column_stack([np.ones(len(modules)), *columns])


class _Profile:
    """Minus the log-likelihood, up to `constant`, with every module's shape at its best."""

    def __init__(self, curve: Model, campaigns: list[Campaign], basis: Floats) -> None:
        self.curve, self.basis = curve, basis
        self.periods = Periods.of([(one.counts, one.times) for one in campaigns]).merged()
        self.constant = Scorer(self.periods).perfect.sum()

    def search(self) -> tuple[Floats, float, Floats]:
        """The best coefficients, the loss there, and its Hessian."""
        seen = self.periods.totals
        weights = np.sqrt(seen + 0.5)
        start = np.linalg.lstsq(self.basis * weights[:, None], np.log(1.3 * seen + 0.5) * weights)[
            0
        ]
        # The Poisson information, inverted, is the first guess at the curvature.
        inverse = np.linalg.inv((self.basis.T * (seen + 0.5)) @ self.basis)
        options = {"gtol": 1e-6 * seen.sum(), "hess_inv0": (inverse + inverse.T) / 2}
        found = optimize.minimize(self._loss, start, jac=True, method="BFGS", options=options)
        nudged = found.x + _NUDGE * np.eye(start.size)
        hessian = np.array([self._loss(point)[1] - found.jac for point in nudged]) / _NUDGE
        settled = np.abs(found.jac).max() < 1e-3 * seen.sum()
        return found.x, found.fun if settled else np.inf, np.nan_to_num(hessian + hessian.T) / 2

    def left(self, point: Floats) -> Floats:
        log_totals = self.basis @ point
        return np.exp(log_totals) - self._shapes(log_totals)[1]

    def unconstrained(self) -> float:
        """The loss if every module had a total of its own."""
        periods = self.periods.take(self.periods.totals.nonzero()[0])
        found = search([self.curve], periods)
        return float(np.min([one.value for one in found.values()], axis=0) @ periods.totals)

    def _loss(self, point: Floats) -> tuple[float, Floats]:
        losses, expected = self._shapes(self.basis @ point)
        return float(losses.sum()), (expected - self.periods.totals) @ self.basis

    def _shapes(self, log_totals: Floats) -> tuple[Floats, Floats]:
        """Each module's least loss, and the bugs that it then expects so far."""
        curve, count = self.curve, log_totals.size

        def measure(rows: Indices, points: Floats) -> tuple[Floats, Floats]:
            periods = self.periods if rows.size == count else self.periods.take(rows)
            misfit, log_found, _ = periods.evaluate(curve, curve.unpack(*points))
            seen, log_expected = periods.totals, log_totals[rows] + log_found
            shape = np.where(seen > 0, seen * (misfit - 1 + np.log(seen) - log_expected), 0.0)
            return shape + np.exp(log_expected), np.exp(log_expected)

        rows = np.arange(count)
        starts = measure(rows, curve.grid[..., None].repeat(count, axis=-1))[0].argmin(axis=0)
        low, high = curve.box.repeat(count, axis=-1)
        scale = self.periods.totals + 1
        found = minimise(
            lambda rows, points: measure(rows, points)[0] / scale[rows],
            curve.grid[:, starts],
            low,
            high,
            1e-10 / scale,
        )
        return measure(rows, found.point)
