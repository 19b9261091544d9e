"""The better of two growth curves for one component."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from models._arguments import Curve, curve, nonnegative_series
from models._forms import Form, exposure_slope
from models.growth import GrowthFit, fit_growth
from models.status import Status

_MODEL_IDS = {Form.EXPONENTIAL: "goel-okumoto", Form.DELAYED_S: "delayed-s"}


@dataclass(frozen=True, slots=True)
class GrowthChoice:
    """Both fits, and the ``form`` of the one with the lower MSE of cumulative counts.

    The status is the chosen fit's. A curve with no finite total still has expected faults and an
    intensity, and can feed the network. Where neither curve could be fitted, ``form`` and every
    value are None.
    """

    status: Status
    reason: str
    form: Form | None
    exponential: GrowthFit
    delayed_s: GrowthFit

    @property
    def best(self) -> GrowthFit:
        """The chosen fit; the exponential one where there is no choice."""
        return self.delayed_s if self.form is Form.DELAYED_S else self.exponential

    def expected(self, times: ArrayLike) -> Curve:
        """H(t), the expected cumulative number of faults."""
        t = nonnegative_series("times", times)
        return curve(self.best.cumulative(t)) if self.form else (None,) * t.size

    def intensity(self, times: ArrayLike) -> Curve:
        """h(t), the expected faults in a unit of time."""
        t = nonnegative_series("times", times)
        return curve(self.best.intensity_at(t)) if self.form else (None,) * t.size

    def rate_per_remaining_fault(self, times: ArrayLike) -> Curve:
        """h(t) / (a - H(t)); all None where the data do not determine the total a."""
        t = nonnegative_series("times", times)
        b = self.best.params["b"]
        if self.form is None or self.best.total is None or b is None:
            return (None,) * t.size
        return curve(b * exposure_slope(self.form, b * t))


def choose_growth(counts: ArrayLike, *, lengths: ArrayLike | None = None) -> GrowthChoice:
    """Fit the exponential and delayed S curves by maximum likelihood, and choose by MSE.

    ``lengths`` are the periods' lengths, 1 each by default; times are in their unit.
    """
    fits = fit_growth(counts, lengths=lengths, models=tuple(_MODEL_IDS.values()), intervals="none")
    by_form = dict(zip(_MODEL_IDS, fits, strict=True))
    errors = {form: fit.mse for form, fit in by_form.items() if fit.mse is not None}
    form = min(errors, key=errors.__getitem__, default=None)
    best = by_form[form or Form.EXPONENTIAL]
    status, reason = best.status, best.reason
    if status is Status.OK and best.total is None:
        status, reason = Status.NOT_IDENTIFIED, best.remaining_reason
    return GrowthChoice(status, reason or "", form, *fits)
