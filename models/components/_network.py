"""Weights from the paper's neural network."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import expit

from models._arguments import Array, floats, nonnegative_series, require_positive, require_whole
from models.components._weights import Weights, weights_from_faults
from models.status import Status

_MIN_PERIODS = 6
# Without some decay, the connections to a fault-free component grow for ever.
_DECAY = 1e-6
_MAX_ITERATIONS = 5000


def network_inputs(
    bug_periods: ArrayLike,
    periods: int,
    *,
    severities: ArrayLike,
    systems: Sequence[Hashable],
    repairers: Sequence[Hashable],
    reporters: Sequence[Hashable],
) -> Array:
    """The network's four inputs, one row a period, from one entry a bug.

    ``bug_periods`` run from 0 to ``periods`` - 1, and ``severities`` are ranks, higher for worse.
    An operating system, repairer or reporter becomes the number of bugs that share it, which for
    a person stands for experience. A row holds the means over its period's bugs (0 if it has
    none), and each column is scaled so that its largest value is 1.
    """
    require_whole("periods", periods, 1)
    rows = nonnegative_series("bug_periods", bug_periods)
    if (rows % 1).any() or (rows >= periods).any():
        raise ValueError(f"bug_periods must be whole numbers from 0 to {periods - 1}")
    columns = [
        nonnegative_series("severities", severities),
        *(_frequencies(labels) for labels in (systems, repairers, reporters)),
    ]
    if any(column.size != rows.size for column in columns):
        raise ValueError("severities, systems, repairers and reporters must hold one entry a bug")
    index = rows.astype(int)
    sums = np.column_stack([np.bincount(index, column, periods) for column in columns])
    means = sums / np.maximum(np.bincount(index, minlength=periods), 1)[:, None]
    largest = means.max(axis=0)
    return means / np.where(largest > 0, largest, 1)


def weights_from_network(
    inputs: ArrayLike, counts: ArrayLike, *, hidden_units: int = 6, gain: float = 1.0, seed: int = 0
) -> Weights:
    """Train the paper's network on one row a period, and weigh components by its mean outputs.

    ``inputs`` lie between 0 and 1; ``counts`` has one column a component. The network has one
    hidden layer of sigmoid units with a gain, no biases, and squared error. Its targets are each
    period's fault shares, so periods without faults are left out. Back-propagation gives the
    gradient and L-BFGS takes the steps, with a slight weight decay.

    A trained network's mean output is close to its mean target. The weights are therefore near
    the fault shares with every period counting equally, whatever the inputs are.
    """
    require_whole("hidden_units", hidden_units, 1)
    require_positive("gain", gain)
    require_whole("seed", seed, 0)
    rows, faults = _matrix("inputs", inputs), _matrix("counts", counts)
    if len(rows) != len(faults):
        raise ValueError(f"inputs has {len(rows)} periods and counts has {len(faults)}")
    if (rows > 1).any():
        raise ValueError("inputs must be normalised to lie between 0 and 1")

    shares = weights_from_faults(faults.sum(axis=0)).values
    active = faults.any(axis=1)
    if active.sum() < _MIN_PERIODS:
        reason = f"{active.sum()} periods have faults; the network needs {_MIN_PERIODS}"
        return Weights(Status.TOO_LITTLE_DATA, reason, fault_shares=shares)
    if not rows[active].any():
        reason = "every input is 0, so the network has nothing to learn from"
        return Weights(Status.TOO_LITTLE_DATA, reason, fault_shares=shares)

    targets = faults[active] / faults[active].sum(axis=1, keepdims=True)
    outputs, converged = _train(rows[active], targets, hidden_units, gain, seed)
    spread = targets.var(axis=0).sum()
    error = ((outputs - targets) ** 2).mean(axis=0).sum()
    return Weights(
        Status.OK if converged else Status.NOT_CONVERGED,
        "" if converged else "the network's training did not settle",
        floats(outputs.sum(axis=0) / outputs.sum()),
        shares,
        float(1 - error / spread) if spread > 1e-12 else None,
    )


def _train(
    rows: Array, targets: Array, hidden_units: int, gain: float, seed: int
) -> tuple[Array, bool]:
    """The trained network's outputs for its rows, and whether training converged."""
    split = rows.shape[1] * hidden_units

    def forward(connections: Array) -> tuple[Array, Array, Array]:
        second = connections[split:].reshape(hidden_units, -1)
        hidden = expit(gain * rows @ connections[:split].reshape(-1, hidden_units))
        return second, hidden, expit(gain * hidden @ second)

    def error_and_gradient(connections: Array) -> tuple[float, Array]:
        second, hidden, outputs = forward(connections)
        misses = outputs - targets
        at_output = gain * misses * outputs * (1 - outputs) / len(rows)
        at_hidden = gain * (at_output @ second.T) * hidden * (1 - hidden)
        gradient = np.concatenate([(rows.T @ at_hidden).ravel(), (hidden.T @ at_output).ravel()])
        error = (misses**2).sum() / len(rows) + _DECAY * connections @ connections
        return error / 2, gradient + _DECAY * connections

    size = split + hidden_units * targets.shape[1]
    found = minimize(
        error_and_gradient,
        np.random.default_rng(seed).uniform(-0.5, 0.5, size) / gain,
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": _MAX_ITERATIONS},
    )
    return forward(found.x)[2], bool(found.success)


def _frequencies(labels: Sequence[Hashable]) -> Array:
    tally = Counter(labels)
    return np.array([tally[label] for label in labels], dtype=float)


def _matrix(name: str, values: ArrayLike) -> Array:
    matrix = np.asarray(values, dtype=float)
    if matrix.ndim != 2:
        raise ValueError(f"{name} must be a table with one row a period")
    if not (np.isfinite(matrix) & (matrix >= 0)).all():
        raise ValueError(f"{name} must be finite and not negative")
    return matrix
