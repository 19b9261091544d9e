"""A comparison of two releases, in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.assess.releases import Release
from pipeline.assess.screening import Screened

_WIDEST_RANGE = 10
_NOT_OUT = "no verdict, as too few bugs against its patch versions show that it is out"


@dataclass(frozen=True, slots=True)
class Comparison:
    project: Screened
    release: Release
    previous: Release
    age: int
    before_start: int
    months: int
    bugs: list[int]  # the release's, then those of the one before
    critical: list[int]


def bugs_sentence(case: Comparison, figures: Mapping[str, Any]) -> str:
    name, previous = case.release.name, case.previous.name
    if not figures:
        if not case.age:
            return f"{name} is under a month old: too young to compare with {previous}."
        return f"The records lack the first month of {name} or of {previous}: no comparison."
    bugs, before = case.bugs
    period = "month" if case.months == 1 else f"{case.months} months"
    return (
        f"{name} had {bugs:,} bug{'s' * (bugs != 1)} in its first {period}, against {before:,} "
        f"for {previous}: {_difference(figures)}.{_caveats(case)}"
    )


def critical_sentence(case: Comparison, figures: Mapping[str, Any]) -> str:
    verdict = {
        "lower": "a clearly smaller share",
        "higher": "a clearly larger share",
        "unclear": "no clear difference",
        None: _NOT_OUT,
    }[figures["verdict"]]
    return (
        f"Critical ones were {case.critical[0]:,} ({figures['value']:.0%}), against "
        f"{case.critical[1]:,} ({figures['previous_value']:.0%}): {verdict}."
    )


def _difference(figures: Mapping[str, Any]) -> str:
    ratio, lower, upper = figures["ratio"], figures["lower"], figures["upper"]
    if figures["verdict"] is None:
        return _NOT_OUT
    is_clear = figures["verdict"] != "unclear"
    if not 0 < ratio < math.inf:
        return ("clearly more" if ratio else "clearly fewer") if is_clear else "too little to tell"
    if not is_clear and upper > _WIDEST_RANGE * lower:
        return "too little to tell"
    if not is_clear:
        return f"allowing for chance, anything from {_change(lower)} to {_change(upper)}"
    nearest = upper if ratio < 1 else lower
    return f"{_change(ratio)}, and allowing for chance at least {_change(nearest)}"


def _change(ratio: float) -> str:
    if ratio >= 2:
        return f"{ratio:,.1f} times as many"
    return f"{abs(ratio - 1):.0%} {'fewer' if ratio < 1 else 'more'}"


def _caveats(case: Comparison) -> str:
    guessed = [r.name for r in (case.release, case.previous) if r.basis == "estimated"]
    text = ""
    if len(guessed) == 2:
        text = " Both starts are estimated."
    elif guessed:
        text = f" The start of {guessed[0]} is estimated."
    if case.release.basis == "estimated" and case.before_start > case.bugs[0]:
        text += (
            f" {case.before_start:,} bugs of {case.release.name} came earlier, so check that day; "
            "`releases` in the config can give the true one."
        )
    if case.previous.predates_records:
        text += f" {case.previous.name} may be older than the records."
    if case.project.partial_exports:
        text += " The export may lack bugs."
    return text
