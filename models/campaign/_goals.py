"""What a release must meet, and how long one fitted model needs to get there."""

import math
from dataclasses import dataclass

import numpy as np

from models._arguments import require_nonnegative, require_open_fraction, require_positive
from models.growth import GrowthFit
from models.growth._curve import Course, expected_after_end, wait_until_below
from models.growth._model import Floats


@dataclass(frozen=True, slots=True)
class Costs:
    """Of a fix in test, a fix in the field and a unit of test time.

    `life` runs from the start of testing to the end of use, in the unit of test time.
    """

    test_fix: float
    field_fix: float
    test_time: float
    life: float

    def __post_init__(self) -> None:
        require_nonnegative("the cost of a fix in test", self.test_fix)
        require_nonnegative("the cost of a fix in the field", self.field_fix)
        require_positive("the cost of test time", self.test_time)
        require_positive("life", self.life)

    def require_time_after(self, end: float) -> None:
        if self.life <= end:
            raise ValueError(
                f"the life ends at {self.life:g}, but testing has reached {end:g}: "
                "count the life from the start of testing"
            )

    def of_waiting(self, fit: GrowthFit, waits: Floats) -> Floats:
        """The expected cost from the end of the data on, for a release after each wait."""
        course = _course(fit)
        now = np.full_like(waits, course.span)
        in_test = course.between(now, now + waits)
        in_field = course.between(now + waits, np.full_like(waits, self.life))
        return self.test_fix * in_test + self.field_fix * in_field + self.test_time * waits

    def cheapest_wait(self, fit: GrowthFit) -> float:
        """The wait of least expected cost. Infinite if that is to test for the whole life."""
        span = _course(fit).span
        self.require_time_after(span)
        if self.field_fix <= self.test_fix:
            return 0.0
        longest = self.life - span
        falls = fit.time_to_intensity(self.test_time / (self.field_fix - self.test_fix))
        waits = np.array([0.0, longest, min(falls or 0.0, longest)])
        best = float(waits[self.of_waiting(fit, waits).argmin()])
        return math.inf if best == longest else best


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    """A highest failure `intensity`, a least `reliability` over a `mission`, or both."""

    intensity: float | None = None
    reliability: float | None = None
    mission: float | None = None

    def __post_init__(self) -> None:
        if self.intensity is None and self.reliability is None:
            raise ValueError("a target needs an intensity or a reliability")
        if (self.reliability is None) != (self.mission is None):
            raise ValueError("a reliability and the length of its mission go together: give both")
        if self.intensity is not None:
            require_positive("the target intensity", self.intensity)
        if self.reliability is not None and self.mission is not None:
            require_open_fraction("the target reliability", self.reliability)
            require_positive("the mission", self.mission)

    @property
    def rate(self) -> float:
        """The highest constant intensity that meets the target."""
        if self.reliability is None or self.mission is None:
            return self.intensity or math.inf
        return min(self.intensity or math.inf, -math.log(self.reliability) / self.mission)

    def reliability_now(self, fit: GrowthFit) -> float:
        """The chance of no failure in a mission that starts at the end of the data."""
        return math.exp(-expected_after_end(_course(fit), self.mission or 0.0))

    def wait(self, fit: GrowthFit) -> float:
        """The testing until the target is met for good, if fixing goes on. May be infinite."""
        course, mission = _course(fit), self.mission
        waits = [] if self.intensity is None else [fit.time_to_intensity(self.intensity)]
        if self.reliability is not None and mission is not None:

            def failures(t: Floats) -> Floats:
                # Far ahead a mission is lost in the rounding of t, but its intensity is flat.
                steady = mission < 1e-5 * t
                return np.where(
                    steady,
                    mission * course.intensity(t + mission / 2),
                    course.between(t, t + mission),
                )

            waits.append(wait_until_below(failures, course.span, -math.log(self.reliability)))
        return max(math.inf if wait is None else wait for wait in waits)


def _course(fit: GrowthFit) -> Course:
    if fit._curve is None:
        raise ValueError(f"{fit.model} has no curve: {fit.reason}")
    return fit._curve
