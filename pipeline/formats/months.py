"""A column of calendar months, however they are spelled."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from pipeline.errors import InputError
from pipeline.formats.spellings import month_number

_TIME = re.compile(r"[T ]\d\d?:\d\d.*")
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


def read_months(cells: Sequence[tuple[str, str]]) -> list[date]:
    """The first of the month for each pair of a place and its text."""
    readings = {text: (_month(text, 1), _month(text, 0)) for _, text in cells}
    for place, text in cells:
        if not any(readings[text]):
            fault = f"{text[:40]!r} is not a month" if text else "the month is empty"
            raise InputError(f"{place}: {fault}. Write it as YYYY-MM.")
    possible = [
        months
        for months in ([pair[order] for pair in readings.values()] for order in (0, 1))
        if all(months)
    ]
    # In 01/02/2020, 01/03/2020 the part that moves is the month.
    possible.sort(key=lambda months: -len(set(months)))
    if not possible or (
        possible[0] != possible[-1] and len(set(possible[0])) == len(set(possible[-1]))
    ):
        place, text = next(cell for cell in cells if len(set(readings[cell[1]])) > 1)
        raise InputError(
            f"{place}: in {text!r} day and month could be swapped, and the other rows do not "
            "settle it. Write months as YYYY-MM."
        )
    chosen = dict(zip(readings, possible[0], strict=True))
    return [month for _, text in cells if (month := chosen[text])]


def _month(text: str, month_place: int) -> date | None:
    """`month_place` is where the month stands in a date like 01/02/2020."""
    text = _TIME.sub("", text)[:40]
    if re.fullmatch(r"[2-7]\d{4}", text):
        return (_SPREADSHEET_DAY_ZERO + timedelta(int(text))).replace(day=1)
    if compact := re.fullmatch(r"(\d{4})[Mm]?(\d\d)(?:\d\d)?", text):
        text = f"{compact[1]}-{compact[2]}"
    numbers = re.findall(r"\d+", text)
    named = [month for word in re.findall(r"[^\W\d_]+", text) if (month := month_number(word))]
    if len(named) == 1 and len(numbers) in (1, 2):
        year, month, day = max(reversed(numbers), key=len), named[0], "1"
    elif len(numbers) in (2, 3) and len(numbers[0]) == 4:
        year, month, day = numbers[0], int(numbers[1]), [*numbers, "1"][2]
    elif len(numbers) == 2 and len(numbers[1]) == 4:
        year, month, day = numbers[1], int(numbers[0]), "1"
    elif len(numbers) == 3:
        year, month, day = numbers[2], int(numbers[month_place]), numbers[1 - month_place]
    else:
        return None
    if len(year) == 2:
        year = ("20" if year < "69" else "19") + year
    try:
        return date(int(year), month, int(day)).replace(day=1) if len(year) == 4 else None
    except (ValueError, OverflowError):
        return None
