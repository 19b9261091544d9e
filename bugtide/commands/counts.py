"""Commands that run the models on plain counts."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bugtide.commands.options import AsJson, Encoding
from bugtide.terminal import print_json, print_table, say
from pipeline.errors import InputError
from pipeline.publish.plain_text import number, span

if TYPE_CHECKING:
    from pipeline.formats.counts import CountSeries

_NO_RANGE = dict.fromkeys(("median", "lower", "upper"))


def _check_level(level: float) -> float:
    if not 0 < level < 1:
        raise typer.BadParameter("give a share between 0 and 1, such as 0.9")
    return level


Counts = Annotated[
    Path,
    typer.Argument(
        metavar="COUNTS.csv", help="A `count` column; optionally `series`, `month` and `length`."
    ),
]
Level = Annotated[float, typer.Option(callback=_check_level, help="Of the intervals.")]
Horizon = Annotated[int, typer.Option(min=1, max=120, metavar="N", help="Periods ahead.")]


def fit(
    counts: Counts,
    model: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Fit only this model; repeatable.")
    ] = None,
    target_intensity: Annotated[
        float, typer.Option(help="Bugs a period; the time to fall to it is given.")
    ] = 1.0,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Fit the growth models to counts."""
    import numpy as np

    from bugtide.commands.fit_view import show_fits
    from models.growth import MODELS, fit_growth_many
    from pipeline.assess.growth_columns import fit_columns, trend_columns

    for name in model or []:
        if name not in MODELS:
            raise InputError(f"{name!r} is not a model. Choose from {', '.join(MODELS)}.")
    if not 0 < target_intensity < float("inf"):
        raise InputError("--target-intensity must be a number above 0.")
    series = _read(counts, encoding)
    try:
        fitted = fit_growth_many(
            [one.counts for one in series],
            lengths=[one.lengths for one in series],
            models=tuple(dict.fromkeys(model or MODELS)),
            level=level,
        )
    except ValueError as error:
        raise InputError(f"{counts}: {error}.") from None
    results = []
    for one, fits in zip(series, fitted, strict=True):
        trend = trend_columns(np.array(one.counts), np.array(one.lengths) if one.lengths else None)
        rows = [
            {"series": _name(one), **row, **trend} for row in fit_columns(fits, target_intensity)
        ]
        results += rows
        if not as_json:
            show_fits(_title(one), rows, target_intensity)
    if as_json:
        print_json(results)


def forecast(
    counts: Counts,
    horizon: Horizon = 12,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Forecast the coming months and their total."""
    from models import forecast as forecasting
    from pipeline.discretise.months import first_day, month_of

    results = []
    for one in _read(counts, encoding, equal_periods=True):
        ahead = forecasting.forecast(one.counts, horizon, level=level)
        record = forecasting.backtest(one.counts, horizon, level=level)
        periods: list[dict[str, Any]] = [asdict(period) for period in ahead.periods]
        for step, period in enumerate(periods if one.months else [], 1):
            period["month"] = f"{first_day(month_of((one.months or ())[-1]) + step):%Y-%m}"
        total = asdict(ahead.total) if ahead.total else _NO_RANGE
        scores = {"cuts": len(record.cuts), "ratio": record.ratio, "coverage": record.coverage}
        results.append(
            {
                **asdict(ahead),
                "series": _name(one),
                "total": total,
                "periods": periods,
                "backtest": scores,
            }
        )
        if not as_json:
            _show_forecast(_title(one), results[-1], level)
    if as_json:
        print_json(results)


def backtest(
    counts: Counts,
    horizon: Horizon = 12,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Score the forecaster on each series' own past."""
    from models import forecast as forecasting

    results = [
        {"series": _name(one), **asdict(forecasting.backtest(one.counts, horizon, level=level))}
        for one in _read(counts, encoding, equal_periods=True)
    ]
    if as_json:
        print_json(results)
        return
    scored = [result for result in results if result["cuts"]]
    if scored:
        print_table(
            ["Series", ">Cuts", ">Error", ">Naive error", ">Ratio", ">Coverage", ">Interval score"],
            map(_backtest_row, [*scored, _pooled(scored)] if len(scored) > 1 else scored),
        )
        say(
            f"\nErrors are in ln(1 + count). A ratio below 1 beats the naive forecast; "
            f"coverage should be near {level:.0%}."
        )
    for result in results:
        if not result["cuts"]:
            say(f"{result['series']}: {result['reason']}.")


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


def _read(path: Path, encoding: str | None, *, equal_periods: bool = False) -> "list[CountSeries]":
    from pipeline.formats.counts import read_counts

    series = read_counts(path, encoding)
    if equal_periods and any(len(set(one.lengths or ())) > 1 for one in series):
        raise InputError(f"{path}: forecasts need periods of equal length. Count by whole months.")
    return series


def _name(series: "CountSeries") -> str:
    return "all" if series.name is None else series.name


def _title(series: "CountSeries") -> str:
    size = f"{sum(series.counts):,} bugs in {len(series.counts):,} periods"
    return size if series.name is None else f"{series.name}: {size}"


def _show_forecast(title: str, result: dict[str, Any], level: float) -> None:
    say(title)
    if not result["periods"]:
        say(f"No forecast: {result['reason']}.\n")
        return
    print_table(
        ["Period", f">Forecast ({level:.0%} range)"],
        [
            *(
                [
                    p.get("month", f"+{step}"),
                    span(p["median"], p["lower"], p["upper"], int(p["upper"] < 10)),
                ]
                for step, p in enumerate(result["periods"], 1)
            ),
            ["Total", span(**result["total"])],
        ],
    )
    record = result["backtest"]
    say(f"The naive forecast, the same as last year, is {number(result['naive'])}.")
    if record["ratio"] is None:
        say("There is no backtest to set against it on this series.\n")
    else:
        say(
            f"Over {record['cuts']} past forecasts the error was {record['ratio']:.2f} times "
            f"the naive one's, and {record['coverage']:.0%} of the ranges held.\n"
        )


def _pooled(results: list[dict[str, Any]]) -> dict[str, Any]:
    cuts = [cut for result in results for cut in result["cuts"]]
    means = {
        score: sum(result[score] * len(result["cuts"]) for result in results) / len(cuts)
        for score in ("error", "naive_error", "coverage", "interval_score")
    }
    ratio = means["error"] / means["naive_error"] if means["naive_error"] else None
    return {"series": "All series", "cuts": cuts, "ratio": ratio, **means}


def _backtest_row(result: dict[str, Any]) -> list[object]:
    errors = [number(result[score], 3) for score in ("error", "naive_error", "ratio")]
    scores = [f"{result['coverage']:.0%}", number(result["interval_score"], 3)]
    return [result["series"], len(result["cuts"]), *errors, *scores]
