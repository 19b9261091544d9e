"""Wald's sequential test of frozen code: is its constant failure intensity on target?"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models._arguments import require_nonnegative, require_open_fraction, require_positive
from models.campaign._data import Campaign
from models.growth._model import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Demonstration:
    """The first crossing decides, `at` this time since the test began, after these `failures`.

    Until then `wait` is the time without a failure that would accept. With n failures the test
    accepts from `accept_at + n * step`, and rejects up to `reject_at + n * step`.
    """

    verdict: Literal["accept", "reject", "continue"]
    at: float
    failures: int
    wait: float | None
    accept_at: float
    reject_at: float
    step: float


def demonstrate(
    campaign: Campaign,
    target: float,
    *,
    since: float = 0.0,
    ratio: float = 2.0,
    supplier_risk: float = 0.1,
    consumer_risk: float = 0.1,
) -> Demonstration:
    """Test the failures after `since` against a `target` intensity.

    Code on target is rejected with the `supplier_risk`, and code `ratio` times worse is accepted
    with the `consumer_risk`. Counts are judged at the ends of their periods.
    """
    require_positive("target", target)
    require_nonnegative("since", since)
    require_open_fraction("supplier_risk", supplier_risk)
    require_open_fraction("consumer_risk", consumer_risk)
    if not 1 < ratio < math.inf or supplier_risk + consumer_risk >= 1:
        raise ValueError("the ratio must be above 1, and the two risks must sum to less than 1")
    if since > campaign.end:
        raise ValueError(
            f"the code cannot freeze at {since:g}, after testing ended at {campaign.end:g}"
        )
    unit = 1 / ((ratio - 1) * target)
    step = unit * math.log(ratio)
    accept_at = unit * math.log((1 - supplier_risk) / consumer_risk)
    reject_at = -unit * math.log((1 - consumer_risk) / supplier_risk)
    times, failures = failures_since(campaign, since)
    # Acceptance comes between failures, so a timed failure does not count against its own gap.
    before = np.append(0.0, failures[:-1]) if campaign.timed else failures
    accepts, rejects = times >= accept_at + step * before, times <= reject_at + step * failures
    row = int((accepts | rejects).argmax()) if (accepts | rejects).any() else -1
    lines = {"accept_at": accept_at, "reject_at": reject_at, "step": step}
    at, seen = float(times[row]), int(failures[row])
    if accepts[row]:
        seen = int(before[row])
        at = accept_at + step * seen if campaign.timed else at
        return Demonstration(verdict="accept", at=at, failures=seen, wait=None, **lines)
    if rejects[row]:
        return Demonstration(verdict="reject", at=at, failures=seen, wait=None, **lines)
    wait = accept_at + step * seen - at
    return Demonstration(verdict="continue", at=at, failures=seen, wait=wait, **lines)


def failures_since(campaign: Campaign, since: float) -> tuple[Floats, Floats]:
    """Times after `since` up to the end, and the failures by each. A period counts whole."""
    later = campaign.times > since
    times = np.append(campaign.times[later], campaign.end) - since
    return times, np.append(campaign.counts[later], 0.0).cumsum()
