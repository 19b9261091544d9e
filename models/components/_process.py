"""The component process and its moments."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from models._arguments import (
    Array,
    Curve,
    floats,
    nonnegative_series,
    require_nonnegative,
    require_positive,
)
from models._diffusion import Diffusion, evaluate
from models._forms import Form, checked_form, share_found, share_slope

# Wide enough for rounded weights: the paper's own sum to 0.99996.
_WEIGHT_TOLERANCE = 1e-3


@dataclass(frozen=True, slots=True)
class ComponentModel(Diffusion):
    """S(t) = v exp(L(t) + sigma W(t)), with L(t) = scale * sum(p_i F(alpha_i t)).

    F(x) is 1 - exp(-x), or 1 - (1 + x) exp(-x) in the delayed S form. v is ``initial_faults``,
    and every count includes it. ``scale`` is 1 in the paper; any other value is an extension.
    """

    form: Form
    initial_faults: float
    weights: tuple[float, ...]
    alphas: tuple[float, ...]
    sigma: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "form", checked_form(self.form))
        object.__setattr__(self, "weights", floats(checked_weights(self.weights)))
        object.__setattr__(self, "alphas", floats(nonnegative_series("alphas", self.alphas)))
        if len(self.alphas) != len(self.weights):
            raise ValueError(f"alphas must hold one rate for each of {len(self.weights)} weights")
        require_positive("initial_faults", self.initial_faults)
        require_nonnegative("sigma", self.sigma)
        require_positive("scale", self.scale)

    def transition_probability(self, times: ArrayLike, faults: float) -> Curve:
        """Pr[S(t) <= faults], given S(0) = v."""
        require_positive("faults", faults)

        def probability(t: Array) -> Array:
            margin = math.log(faults / self.initial_faults) - self._growth(t)
            spread = self.sigma * np.sqrt(t)
            return np.where(spread > 0, ndtr(margin / spread), margin >= 0)

        return evaluate(probability, times)

    def _growth(self, t: Array) -> Array:
        return self.scale * share_found(self.form, np.outer(t, self.alphas)) @ self.weights

    def _count(self, t: Array, wiener: Array) -> Array:
        return self.initial_faults * np.exp(self._growth(t) + self.sigma * wiener)

    def _mean(self, t: Array) -> Array:
        return self.initial_faults * np.exp(self._growth(t) + self.sigma**2 * t / 2)

    def _mean_slope(self, t: Array) -> Array:
        slopes = share_slope(self.form, np.outer(t, self.alphas)) * self.alphas
        return (self.scale * slopes @ self.weights + self.sigma**2 / 2) * self._mean(t)

    def _variance(self, t: Array) -> Array:
        return self._mean(t) ** 2 * np.expm1(self.sigma**2 * t)


def checked_weights(weights: ArrayLike) -> Array:
    shares = nonnegative_series("weights", weights)
    if abs(shares.sum() - 1) > _WEIGHT_TOLERANCE:
        raise ValueError(f"weights must sum to 1, not {shares.sum():g}")
    return shares
