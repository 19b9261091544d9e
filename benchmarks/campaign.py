"""How well `bugs_to_come` and the verdict "ship" hold on real test campaigns."""

from collections.abc import Iterable

import numpy as np

from benchmarks.growth_data import columns, monthly_counts, musa_counts, musa_times, pysrat_folder
from benchmarks.reference import reference
from models.campaign import Campaign, bugs_to_come, ship_or_wait
from models.campaign._to_come import anchors

# The set's number, the counts so far, the horizon, and the bugs found in it.
Cut = tuple[int, np.ndarray, int, float]

_SHARES = (0.05, 0.5, 0.95)


def main() -> None:
    musa = cuts(musa_counts().values())
    print(f"Bugs to come: 90% ranges. ERRORS on all of Musa's sets: {errors(musa).round(2)}")
    _print("Musa, each set left out", musa, left_out(musa))
    _print("Musa, as shipped", musa)
    others = [columns(file)["fault"] for file in sorted(pysrat_folder("dmetrics").glob("*.csv"))]
    others += [columns(reference(f"data/failure-times/ds{n}.csv"))["FC"] for n in (1, 2)]
    _print("five short campaigns", cuts(others))
    releases = map(np.trim_zeros, monthly_counts("release-arrivals.csv", "series", "release"))
    _print(
        "releases in the field", cuts(one for one in releases if one.size >= 15 and one.sum() >= 50)
    )
    _verdicts()


def cuts(sets: Iterable[np.ndarray]) -> list[Cut]:
    """Each set after 3, 4, ... 9 tenths of its periods, where ten bugs precede the cut."""
    return [
        (number, counts[:end], counts.size - end, counts[end:].sum())
        for number, counts in enumerate(sets)
        for end in (counts.size * tenths // 10 for tenths in range(3, 10))
        if counts[:end].sum() >= 10
    ]


def _anchors(found: list[Cut]) -> np.ndarray:
    rows = [anchors(past, np.ones(past.size), horizon) for _, past, horizon, _ in found]
    return np.array(rows).transpose(1, 0, 2)


def errors(found: list[Cut]) -> np.ndarray:
    centres, scales = _anchors(found)
    scaled = (np.log1p([[cut[3]] for cut in found]) - centres) / scales
    return np.diag(np.quantile(scaled, _SHARES, axis=0))


def left_out(found: list[Cut]) -> np.ndarray:
    """Each cut's range, by the errors on the other sets alone."""
    others = {n: errors([cut for cut in found if cut[0] != n]) for n in {cut[0] for cut in found}}
    centres, scales = _anchors(found)
    ends = np.maximum(np.expm1(centres + scales * [others[cut[0]] for cut in found]), 0)
    return np.column_stack([np.floor(ends[:, 0]), np.ceil(ends[:, 2])])


def shipped(found: list[Cut]) -> np.ndarray:
    answers = [bugs_to_come(past, horizon) for _, past, horizon, _ in found]
    return np.array([(answer.lower, answer.upper) for answer in answers])


def scores(found: list[Cut], ranges: np.ndarray) -> tuple[float, float]:
    """The share of ranges that held, and their interval score in ln(1 + bugs)."""
    (lower, upper), truth = np.log1p(ranges.T), np.log1p([cut[3] for cut in found])
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return float(np.mean(miss == 0)), float(np.mean(upper - lower + 20 * miss))


def _print(name: str, found: list[Cut], ranges: np.ndarray | None = None) -> None:
    held, score = scores(found, shipped(found) if ranges is None else ranges)
    print(f"  {name:<26}{len(found):4} cuts, {held:.1%} held, score {score:.2f}")


def _verdicts() -> None:
    """The boldest target that would pass, held against the rate in the rest of each set."""
    rows = []
    for times, end in musa_times().values():
        for cut in (0.5 * end, 0.75 * end):
            past = Campaign.of_times(times[times <= cut], cut)
            rate = ship_or_wait(past).intensity
            later = (times > cut).sum() / (end - cut)
            rows.append((later > rate.best, later > rate.upper))
    best, upper = np.sum(rows, axis=0)
    print(
        f"Present intensity, on {len(rows)} cuts of Musa's failure times. The rest of the set was"
    )
    print(f"  worse than the best model's {best} times, and than the 90% range's top {upper} times")
