"""What the columns mean, in the layouts of SFRAT, C-SFRAT, pysrat, Rsrat, CASRE and DACS."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from pipeline.errors import InputError
from pipeline.formats.campaigns.table import Table, role_of
from pipeline.formats.months import read_months
from pipeline.formats.spellings import fold

_UNITS = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_CHOOSE = "Say which with --read gaps, --read times or --read counts."


class Reading(StrEnum):
    GAPS = "gaps"
    TIMES = "times"
    COUNTS = "counts"


@dataclass(frozen=True)
class Recorded:
    """Failure `times` since the start, or `counts` for the periods that end at `times`."""

    times: np.ndarray
    counts: np.ndarray | None = None
    end: float | None = None
    covariates: dict[str, np.ndarray] = field(default_factory=dict)
    unit: str | None = None
    warning: str | None = None


def interpret(table: Table, reading: Reading | None, covariates: list[str] | None) -> Recorded:
    """`covariates` names the columns to use as such; by default all the other numeric ones."""
    if not table.header:
        return _bare(table, reading, covariates)
    roles = roles_of(table)
    if "indicator" in roles and "time" in roles and table.numbers(roles["indicator"]).any():
        return _indicated(table, roles)
    if "failures" in roles or "cumulative" in roles:
        return _counted(table, roles, covariates)
    if "gap" in roles or "moment" in roles:
        return _timed(table, roles, reading)
    raise InputError(f"{table.name} lists no failures. Fill in `FC`, `IF` or `FT`.")


def roles_of(table: Table) -> dict[str, int]:
    roles: dict[str, int] = {}
    for column, heading in enumerate(table.header):
        role = role_of(heading) if any(table.texts(column)) else None
        if role and roles.setdefault(role, column) != column:
            first = table.header[roles[role]]
            raise InputError(f"{table.name} has both `{first}` and `{heading}`. Keep one.")
    return roles


def _steps(table: Table, column: int, *, whole: bool = False) -> np.ndarray:
    """The rises of a cumulative column."""
    steps = np.diff(table.numbers(column, whole=whole), prepend=0.0)
    if (steps < 0).any():
        problem = f"{table.label(column)} is lower than in the row before, but it is cumulative."
        raise table.fault(int((steps < 0).argmax()), f"{problem} Mend it.")
    return steps


def _from_gaps(table: Table, column: int) -> Recorded:
    gaps = table.numbers(column, signed=True)
    if (gaps[:-1] < 0).any():
        problem = "only the last gap may be negative, for the time after the last failure. Mend it."
        raise table.fault(int((gaps < 0).argmax()), problem)
    times = np.abs(gaps).cumsum()
    return Recorded(times[:-1], end=float(times[-1])) if gaps[-1] < 0 else Recorded(times)


def _from_moments(table: Table, column: int) -> Recorded:
    _steps(table, column)
    return Recorded(table.numbers(column))


def _month_numbers(table: Table, column: int) -> np.ndarray:
    if all(text.isdecimal() for text in table.texts(column)) and len(table.texts(column)[0]) < 4:
        return table.numbers(column)
    months = read_months([(f"{table.name}, {row.place}", row.cells[column]) for row in table.rows])
    return np.array([12 * month.year + month.month for month in months])


def _in_order(
    table: Table, column: int, numbered: Callable[[Table, int], np.ndarray] = Table.numbers
) -> Table:
    """Sorted by a column that numbers the rows, of which none may be missing."""
    numbers = numbered(table, column)
    table = table.sorted_by(numbers)
    if (wrong := np.diff(np.sort(numbers)) != 1).any():
        row, texts = int(wrong.argmax()) + 1, table.texts(column)
        problem = f"{table.label(column)} {texts[row]} follows {texts[row - 1]}."
        raise table.fault(row, f"{problem} Give each exactly one row.")
    return table


def _timed(table: Table, roles: dict[str, int], reading: Reading | None) -> Recorded:
    if "number" in roles:
        table = _in_order(table, roles["number"])
    if "moment" not in roles or ("gap" in roles and reading is Reading.GAPS):
        return _from_gaps(table, roles["gap"])
    recorded = _from_moments(table, roles["moment"])
    if "gap" not in roles or reading is Reading.TIMES:
        return recorded
    gaps, steps = table.numbers(roles["gap"], signed=True), np.diff(recorded.times, prepend=0.0)
    gap, moment = table.label(roles["gap"]), table.label(roles["moment"])
    # Each of the two times behind a step, and the gap, may be rounded.
    slack = _last_digit(recorded.times) + 1e-9 * recorded.times[-1]
    wrong = np.abs(np.abs(gaps) - steps) > slack + _last_digit(gaps) / 2
    if not wrong.any():
        return recorded if gaps[-1] >= 0 else _from_gaps(table, roles["gap"])
    factor = recorded.times[-1] / (gaps.sum() or 1.0)
    scaled = np.abs(gaps * factor - steps) <= slack + factor * _last_digit(gaps) + 0.01 * steps
    if scaled.all() and not 0.5 < factor < 2:
        warning = (
            f"{table.name}: {moment} is {factor:.4g} times the sum of {gap}: their units differ. "
            f"{moment} is used; --read gaps uses {gap}."
        )
        return replace(recorded, warning=warning)
    row = int(wrong.argmax())
    raise table.fault(
        row,
        f"{gap} is {gaps[row]:g}, but {moment} rises by {steps[row]:g}. Mend the row, or choose "
        "one column with --read gaps or --read times.",
    )


def _last_digit(values: np.ndarray) -> float:
    """The step to which the values seem to be rounded."""
    for digits in range(10):
        if np.allclose(values, values.round(digits), rtol=1e-12, atol=0):
            return 10.0**-digits
    return 0.0


def _indicated(table: Table, roles: dict[str, int]) -> Recorded:
    """pysrat's rows: a length of time, the failures within it, and 1 if a failure ends it."""
    ends, closing = (
        table.numbers(roles["time"]).cumsum(),
        table.numbers(roles["indicator"], whole=True),
    )
    if (closing > 1).any():
        raise table.fault(int((closing > 1).argmax()), "the indicator must be 0 or 1. Mend it.")
    within = table.numbers(roles["failures"], whole=True) if "failures" in roles else 0 * closing
    if not within.any():
        return Recorded(ends[closing > 0], end=float(ends[-1]))
    edges, period = np.unique(ends, return_inverse=True)
    return Recorded(edges, np.bincount(period, within + closing))


def _counted(table: Table, roles: dict[str, int], covariates: list[str] | None) -> Recorded:
    if "end" in roles:
        table = table.sorted_by(table.numbers(roles["end"]))
    elif "month" in roles:
        table = _in_order(table, roles["month"], _month_numbers)
    elif "period" in roles and all(text.isdecimal() for text in table.texts(roles["period"])):
        table = _in_order(table, roles["period"])
    if "failures" in roles:
        counts = table.numbers(roles["failures"], whole=True)
    if "cumulative" in roles:
        rises = _steps(table, roles["cumulative"], whole=True)
        if "failures" in roles and (rises != counts).any():
            row = int((rises != counts).argmax())
            problem = (
                f"the count is {counts[row]:g}, but the cumulative one rises by {rises[row]:g}."
            )
            raise table.fault(row, f"{problem} Mend the row, or delete one of the columns.")
        counts = rises
    lengths = _lengths(table, roles)
    # A first row of zeros only marks the start.
    first = int(lengths[0] == 0 and counts[0] == 0 and len(counts) > 1)
    if (lengths[first:] == 0).any():
        row = first + int((lengths[first:] == 0).argmax())
        raise table.fault(row, "this period has no length. Give each period its own end, above 0.")
    columns = _covariate_columns(table, roles, covariates)
    values = {table.label(column): table.numbers(column, signed=True)[first:] for column in columns}
    return Recorded(lengths.cumsum()[first:], counts[first:], covariates=values)


def _lengths(table: Table, roles: dict[str, int]) -> np.ndarray:
    if "end" in roles:
        return _steps(table, roles["end"])
    if "length" not in roles and "time" not in roles:
        return np.ones(len(table.rows))
    lengths = table.numbers(roles.get("length", roles.get("time", 0)))
    if "length" not in roles and len(lengths) > 3 and (np.diff(lengths) > 0).all():
        if _numbers_rows(lengths):
            return np.ones(len(lengths))
        raise InputError(
            f"{table.name}: `time` is each period's length in pysrat's files, but here it keeps "
            "rising. Call it `T` if it is each period's end, or else `length`."
        )
    return lengths


def _numbers_rows(values: np.ndarray) -> bool:
    return bool((values == np.arange(1, len(values) + 1)).all())


def _covariate_columns(table: Table, roles: dict[str, int], wanted: list[str] | None) -> list[int]:
    others: dict[str, int] = {}
    for column, heading in enumerate(table.header):
        if (
            heading
            and column not in roles.values()
            and table.is_numeric(column)
            and others.setdefault(fold(heading), column) != column
        ):
            raise InputError(f"{table.name} has more than one `{heading}` column. Rename one.")
    for name in wanted or []:
        if fold(name) not in others:
            found = ", ".join(map(table.label, others.values())) or "none"
            raise InputError(f"{table.name} has no covariate {name!r}. It has: {found}.")
    return list(
        others.values() if wanted is None else dict.fromkeys(others[fold(name)] for name in wanted)
    )


def _bare(table: Table, reading: Reading | None, covariates: list[str] | None) -> Recorded:
    """Numbers under no known header."""
    unit = next((unit for unit in _UNITS if unit in map(fold, table.titles[-1:])), None)
    column, width = min(table.width - 1, 1), table.width
    if width > 1 and not _numbers_rows(table.numbers(0, signed=True)):
        raise no_layout(table.name, table.titles)
    if unit and width == 4:
        return replace(_counted(table, {"failures": 1, "length": 2}, []), unit=unit)
    if width > 4 and reading in (None, Reading.COUNTS):  # only C-SFRAT's are this wide
        header = ["T", "FC", *(f"column {place + 1}" for place in range(2, width))]
        return _counted(replace(table, header=header), {"end": 0, "failures": 1}, covariates)
    values = table.numbers(column, signed=True)
    if reading is None and values[-1] < 0:
        reading = Reading.GAPS
    elif reading is None and width == 3 and (unit or not table.titles):
        days = table.numbers(2)
        # Number, gap and time look just like period, count and cumulative count.
        if unit or ((np.diff(days) >= 0).all() and not np.allclose(days, values.cumsum())):
            reading = Reading.GAPS
    if reading is None:
        raise InputError(
            f"{table.name} has no `count` column, nor another known header. Its numbers could be "
            f"times between failures, times since the start, or counts. {_CHOOSE}"
        )
    if reading is Reading.COUNTS:
        return replace(_counted(table, {"failures": column}, []), unit=unit)
    read = _from_gaps if reading is Reading.GAPS else _from_moments
    return replace(read(table, column), unit=unit)


def no_layout(name: str, first_lines: list[str]) -> InputError:
    found = f" It begins with {first_lines[0][:80]!r}." if first_lines else ""
    return InputError(
        f"{name} has no `count` column.{found} Give it a header: `count` or `FC` for the failures "
        "in each period, `IF` for times between failures, or `FT` for times since the start."
    )
