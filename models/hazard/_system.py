"""Software and hardware in series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models._arguments import (
    Curve,
    curve,
    floats,
    nonnegative_series,
    require_nonnegative,
    require_positive,
)
from models.hazard._curves import ConstantHazard, Hazard


@dataclass(frozen=True, slots=True)
class HardwarePart:
    """A part with a constant hazard, given as failures a period or as an MTBF in periods."""

    name: str
    rate: float | None = None
    mtbf: float | None = None

    def __post_init__(self) -> None:
        if (self.rate is None) == (self.mtbf is None):
            raise ValueError(f"hardware part {self.name!r} needs exactly one of rate and mtbf")
        if self.rate is not None:
            require_nonnegative(f"the rate of {self.name!r}", self.rate)
        if self.mtbf is not None:
            require_positive(f"the mtbf of {self.name!r}", self.mtbf)

    @property
    def failure_rate(self) -> float:
        """Failures a period, whichever way the part was given."""
        return 1 / self.mtbf if self.mtbf else self.rate or 0.0


@dataclass(frozen=True, slots=True)
class SystemReliability:
    """The reliability of each half and of the whole, at each time.

    ``software_overstatement`` is software / system - 1: at 0.5, an estimate that leaves out the
    hardware is 50% too high. ``hardware_overstatement`` is its counterpart. Either is None where
    the half left out has no chance of lasting.
    """

    times: tuple[float, ...]
    hardware_rate: float
    software: tuple[float, ...]
    hardware: tuple[float, ...]
    system: tuple[float, ...]
    software_overstatement: Curve
    hardware_overstatement: Curve


def system_reliability(
    software: Hazard, parts: Sequence[HardwarePart], times: ArrayLike
) -> SystemReliability:
    """Software and parts in series: they fail independently, and any failure stops the system."""
    t = nonnegative_series("times", times)
    hardware_rate = math.fsum(part.failure_rate for part in parts)
    of_software = np.array(software.reliability(t))
    of_hardware = np.array(ConstantHazard(hardware_rate).reliability(t))
    with np.errstate(divide="ignore", over="ignore"):
        return SystemReliability(
            times=floats(t),
            hardware_rate=hardware_rate,
            software=floats(of_software),
            hardware=floats(of_hardware),
            system=floats(of_software * of_hardware),
            software_overstatement=curve(1 / of_hardware - 1),
            hardware_overstatement=curve(1 / of_software - 1),
        )
