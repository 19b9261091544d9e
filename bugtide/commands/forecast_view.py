"""Forecasts and backtests of plain counts, in the terminal."""

from typing import Any

from bugtide.terminal import print_table, say
from pipeline.publish.plain_text import number, span

Result = dict[str, Any]

_VERDICTS = {
    "better": "a gain too steady to be chance",
    "worse": "a loss too steady to be chance",
    "unclear": "which may be chance",
}


def show_forecast(title: str, result: Result, level: float) -> None:
    say(title)
    if not result["periods"]:
        say(f"No forecast: {result['reason']}.\n")
        return
    heading = f">Forecast ({level * 100:g}% range)"
    rows = [
        [
            p.get("month", f"+{step}"),
            span(p["median"], p["lower"], p["upper"], int(p["upper"] < 10)),
        ]
        for step, p in enumerate(result["periods"], 1)
    ]
    print_table(["Period", heading], [*rows, ["Total", span(**result["total"])]])
    say(f"The naive forecast, the same as last year, is {number(result['naive'])}.")
    record = result["backtest"]
    if record["ratio"] is None:
        say("There is no backtest to set against it on this series.\n")
    else:
        cuts = "1 past forecast" if record["cuts"] == 1 else f"{record['cuts']} past forecasts"
        say(
            f"Over {cuts} the error was {record['ratio']:.2f} times the naive one's, "
            f"{_VERDICTS[record['verdict']]}, and {record['coverage']:.0%} of the ranges held.\n"
        )
    if result.get("releases"):
        _show_releases(result, heading)


def _show_releases(result: Result, heading: str) -> None:
    answered = [one for one in result["releases"] if one["status"] == "ok"]
    live = [one for one in answered if one["last_year"] or one["total"]["median"]]
    live.sort(key=lambda one: (-one["total"]["median"], -one["last_year"]))
    if live:
        print_table(
            ["Release", ">Last 12", heading, "Likely quiet"],
            (
                [one["release"], number(one["last_year"]), span(**one["total"]), _quiet(one)]
                for one in live
            ),
        )
        say("Quiet is a half year with under one bug a month.")
        if rest := result["total"]["median"] - sum(one["total"]["median"] for one in live):
            say(f"The other {number(rest)} fall to releases yet to come and to bugs without one.")
    if idle := len(answered) - len(live):
        say(f"Releases with no bug in the last 12 periods, and none expected: {idle:,}.")
    for one in result["releases"]:
        if one["status"] != "ok":
            say(f"No forecast for {one['release']}: {one['reason']}.")
    say()


def _quiet(release: Result) -> str:
    median, lower, upper = release["quiet"].values()
    if median == 0:
        return "now"
    if median is None:
        return "not within 5 years"
    start = f"from {release['quiet_month']}, " if release["quiet_month"] else ""
    return f"{start}in {median} ({lower} to {'over 60' if upper is None else upper}) months"


def show_backtests(results: list[Result], level: float) -> None:
    scored = [result for result in results if result["cuts"]]
    if scored:
        scores = [">Error", ">Naive error", ">Ratio", "Verdict", ">Coverage", ">Interval score?"]
        print_table(
            ["Series", ">Cuts", *scores],
            map(_backtest_row, [*scored, _pooled(scored)] if len(scored) > 1 else scored),
        )
        say(
            "\nErrors are in ln(1 + count). A ratio below 1 beats the naive forecast, but the "
            "verdict is unclear where chance could explain it. "
            f"Coverage should be near {level * 100:g}%."
        )
    for result in results:
        if not result["cuts"]:
            say(f"{result['series']}: {result['reason']}.")


def _pooled(results: list[Result]) -> Result:
    cuts = [cut for result in results for cut in result["cuts"]]
    means = {
        score: sum(result[score] * len(result["cuts"]) for result in results) / len(cuts)
        for score in ("error", "naive_error", "coverage", "interval_score")
    }
    ratio = means["error"] / means["naive_error"] if means["naive_error"] else None
    # Series of one file are seldom independent, so their cuts together prove nothing.
    return {"series": "All series", "cuts": cuts, "ratio": ratio, "verdict": None, **means}


def _backtest_row(result: Result) -> list[object]:
    errors = [number(result[score], 3) for score in ("error", "naive_error", "ratio")]
    scores = [f"{result['coverage']:.0%}", number(result["interval_score"], 3)]
    return [result["series"], len(result["cuts"]), *errors, result["verdict"], *scores]
