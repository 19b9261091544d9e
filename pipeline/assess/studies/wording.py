"""Names and numbers as a study's sentences give them."""

from collections.abc import Sequence

from models.components import Form
from pipeline.discretise.months import first_day

FORM_NAMES = {Form.EXPONENTIAL: "exponential", Form.DELAYED_S: "delayed S"}
_MOST_NAMED = 4


def month_name(month: int) -> str:
    return first_day(month).isoformat()[:7]


def listing(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def rounded(value: float | None) -> str:
    """Three digits, or the whole number where that is longer."""
    if value is None:
        return "an unknown number"
    return f"{value:,.0f}" if 999 <= abs(value) < 1e9 else f"{value:.3g}"


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is neither."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < min(share, 1 - share) < 0.1 else f"{share:.0%}"
