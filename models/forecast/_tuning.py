"""The constants that were fitted to real series. The benchmark validates them."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Tuning:
    # The slope's monthly step, as a share of the level's.
    bend: float = 0.06
    # How fast a restless series is expected to fade: most projects' reports dwindle.
    fade: float = 0.5
    # The power on each model's likelihood. Below 1, no model takes all the weight too soon.
    trust: float = 0.3
    # The factor on the models' own uncertainty about the rate.
    width: float = 0.7
    # Projects change course more than their past lets on, and more often downwards. For a new one,
    # these multiples of the variance of the drift to come are added below and above.
    fall: float = 6.0
    rise: float = 2.0


TUNED = Tuning()
