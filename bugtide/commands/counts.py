"""Commands that forecast plain counts, and the one that reproduces the papers."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bugtide.commands.options import AsJson, Encoding
from bugtide.terminal import print_json, print_table, say
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.formats.counts import CountSeries


def _check_level(level: float) -> float:
    if not 0 < level < 1:
        raise typer.BadParameter("give a share between 0 and 1, such as 0.9")
    return level


Counts = Annotated[
    Path,
    typer.Argument(
        metavar="COUNTS.csv",
        help="A `count` column; optionally `series`, `release`, `month` and `length`.",
    ),
]
Level = Annotated[float, typer.Option(callback=_check_level, help="Of the intervals.")]
Horizon = Annotated[int, typer.Option(min=1, max=120, metavar="N", help="Periods ahead.")]


def forecast(
    counts: Counts,
    horizon: Horizon = 12,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Forecast the coming months and their total, and each release's total."""
    from bugtide.commands.forecast_results import forecast_results
    from bugtide.commands.forecast_view import show_forecast

    series = _read(counts, encoding)
    results = [
        {"series": _name(one), **result}
        for one, result in zip(series, forecast_results(series, horizon, level), strict=True)
    ]
    if as_json:
        print_json(results)
        return
    for one, result in zip(series, results, strict=True):
        show_forecast(_title(one), result, level)


def backtest(
    counts: Counts,
    horizon: Horizon = 12,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Score the forecaster on each series' own past."""
    from bugtide.commands.forecast_view import show_backtests
    from models.forecast import review_many

    series = _read(counts, encoding)
    reviews = review_many([one.counts for one in series], horizon, level=level, last=0)
    results = [
        {"series": _name(one), **asdict(review.backtest), "verdict": review.backtest.verdict}
        for one, review in zip(series, reviews, strict=True)
    ]
    if as_json:
        print_json(results)
    else:
        show_backtests(results, level)


def reproduce(as_json: AsJson = False) -> None:
    """Print the papers' published figures beside ours."""
    from models import reproduction

    figures = reproduction.reproduce()
    if as_json:
        print_json([asdict(figure) for figure in figures])
        return
    verdicts = {True: "agrees", False: "differs", None: "cannot be checked"}
    for paper in dict.fromkeys(figure.paper for figure in figures):
        own = [figure for figure in figures if figure.paper == paper]
        notes = list(dict.fromkeys(figure.note for figure in own))
        say(f"{paper}\n")
        print_table(
            ["Quantity", ">Published", ">Computed", "Verdict", ">Note"],
            (
                [
                    figure.quantity,
                    *(
                        None if v is None else f"{v:.6g}"
                        for v in (figure.published, figure.computed)
                    ),
                    verdicts[figure.agrees],
                    notes.index(figure.note) + 1,
                ]
                for figure in own
            ),
        )
        say("".join(f"\n{place}. {note}" for place, note in enumerate(notes, 1)) + "\n")
    say(
        ", ".join(
            f"{word}: {sum(f.agrees is key for f in figures)}" for key, word in verdicts.items()
        )
    )


def _read(path: Path, encoding: str | None) -> "list[CountSeries]":
    from pipeline.formats.counts import read_counts

    series = read_counts(path, encoding)
    if any(len(set(one.lengths or ())) > 1 for one in series):
        raise InputError(f"{path}: forecasts need periods of equal length. Count by whole months.")
    return series


def _name(series: "CountSeries") -> str:
    return "all" if series.name is None else series.name


def _title(series: "CountSeries") -> str:
    size = f"{sum(series.counts):,} bugs in {len(series.counts):,} periods"
    return size if series.name is None else f"{series.name}: {size}"
