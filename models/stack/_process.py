"""The collision process and its moments."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import Array, Curve, require_nonnegative, require_positive
from models._diffusion import Diffusion, evaluate
from models._forms import Form, checked_form, exposure, exposure_slope


@dataclass(frozen=True, slots=True)
class StackModel(Diffusion):
    """N(t) = a [1 - exp(-B(t) - sigma exp(-omega t) W(t))].

    B(t) is b t, or b t - ln(1 + b t) in the delayed S form. ``a`` is the stock of faults, ``b``
    their detection rate, ``sigma`` the size of the noise and ``omega`` the rate at which the
    collisions behind it die down. Early on N, and even its mean, can be negative.
    """

    form: Form
    a: float
    b: float
    sigma: float
    omega: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "form", checked_form(self.form))
        require_positive("a", self.a)
        require_positive("b", self.b)
        require_nonnegative("sigma", self.sigma)
        require_nonnegative("omega", self.omega)

    def remaining(self, times: ArrayLike) -> Curve:
        """The expected number of faults not yet found."""
        return evaluate(self._remaining, times)

    def _noise(self, t: Array) -> Array:
        return self.sigma * np.exp(-self.omega * t)

    def _log_share_remaining(self, t: Array) -> Array:
        return self._noise(t) ** 2 * t / 2 - exposure(self.form, self.b * t)

    def _remaining(self, t: Array) -> Array:
        return self.a * np.exp(self._log_share_remaining(t))

    def _count(self, t: Array, wiener: Array) -> Array:
        return -self.a * np.expm1(-exposure(self.form, self.b * t) - self._noise(t) * wiener)

    def _mean(self, t: Array) -> Array:
        return -self.a * np.expm1(self._log_share_remaining(t))

    def _mean_slope(self, t: Array) -> Array:
        spreading = self._noise(t) ** 2 * (0.5 - self.omega * t)
        return self._remaining(t) * (self.b * exposure_slope(self.form, self.b * t) - spreading)

    def _variance(self, t: Array) -> Array:
        return self._remaining(t) ** 2 * np.expm1(self._noise(t) ** 2 * t)
