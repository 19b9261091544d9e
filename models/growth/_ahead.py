"""What curves expect after the end of their data, for many curves at once."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from models.growth._curve import Course, Curve, wait_until_below, waits_until_below
from models.growth._model import Floats, Indices
from models.growth._periods import places


def waits_for_intensity(courses: Sequence[Course], target: float) -> Floats:
    """The time until each intensity is at most `target` for good; NaN if never."""
    waits = np.empty(len(courses))
    for rows, course in stacked(courses):
        if isinstance(course, Curve):

            def intensity(chosen: Indices, t: Floats, curve: Curve = course) -> Floats:
                return curve.take(chosen).intensity(t)

            waits[rows] = waits_until_below(intensity, course.span, target, one_peak=True)
        else:
            waits[rows] = wait_until_below(course.intensity, course.span, target)
    return waits


def cumulatives(courses: Sequence[Course], sizes: Indices, times: Floats) -> Floats:
    """Expected bugs at `times`, of which each course in turn has as many as its size."""
    values = np.empty(times.size)
    for rows, course in stacked(courses):
        own, index = np.arange(rows.size).repeat(sizes[rows]), places(sizes, rows)
        spread = course.take(own) if isinstance(course, Curve) else course
        values[index] = spread.cumulative(times[index])
    return values


def stacked(courses: Sequence[Course]) -> Iterator[tuple[Indices, Any]]:
    """The curves of each model as one, with arrays for numbers; any other course by itself."""
    by_name: dict[str, list[int]] = {}
    for place, course in enumerate(courses):
        if isinstance(course, Curve):
            by_name.setdefault(course.name, []).append(place)
        else:
            yield np.array([place]), course
    for name, rows in by_name.items():
        curves: list[Any] = [courses[row] for row in rows]
        _, constants, log_multipliers, spans = zip(*curves, strict=True)
        columns = tuple(map(np.array, zip(*constants, strict=True)))
        yield np.array(rows), Curve(name, columns, np.array(log_multipliers), np.array(spans))
