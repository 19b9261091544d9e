"""One series' fits, or its decision, for the terminal."""

from typing import Any

from bugtide.terminal import print_table, say
from pipeline.formats.campaigns import NamedCampaign
from pipeline.publish.plain_text import number, span
from pipeline.publish.ship.wording import TABLE_NOTE, Words

Row = dict[str, Any]

_WRONG_SHAPE = 0.05
_BURSTS = 2.0
# Each column's key and decimals. One that is empty in every row is left out.
_GROWTH = {
    "falling": "reliability growth",
    "steady": "this test alone shows no growth",
    "rising": "no growth",
}
_SCORES = {
    ">Log-likelihood?": ("log_likelihood", 2),
    ">AIC": ("aic", 2),
    ">BIC?": ("bic", 2),
    ">Dispersion?": ("dispersion", 2),
    ">Shape p": ("gof_p_value", 3),
    ">Predictions": ("prequential_log_likelihood", 2),
    ">u distance?": ("u_distance", 3),
}


def show_decision(words: Words) -> None:
    say(f"{words.title}\n")
    for statement in words.statements():
        say(f"{statement.label}: {statement.lead}")
        if statement.detail:
            say(f"  {statement.detail}")
    headings, rows = words.table()
    if rows:
        say()
        print_table(headings, rows)
        say(f"\n{TABLE_NOTE}")
    say()


def show_fits(series: NamedCampaign, rows: list[Row], target_intensity: float | None) -> None:
    rows = sorted(rows, key=lambda row: row["rank"] or len(rows) + 1)
    best = rows[0]
    size = f"{best['failures']:,} failure times up to {best['end']:,.10g}"
    if best["periods"]:
        size = f"{best['failures']:,} bugs in {best['periods']:,} periods"
    say(size if series.name is None else f"{series.name}: {size}")
    if best["trend"]:
        verdict = _GROWTH[best["trend"]]
        chance = "" if best["trend_p_value"] is None else f" (p = {best['trend_p_value']:.2g})"
        say(f"Trend: {best['shape'].replace('-', ' ')}, so {verdict}{chance}.")
    if not best["rank"]:
        say(f"No model could be fitted: {best['reason']}.\n")
        return
    scores = {
        name: cell
        for name, cell in _SCORES.items()
        if any(row.get(cell[0]) is not None for row in rows)
    }
    print_table(
        ["Model", "Status", *scores, ">Remaining bugs"],
        (
            [
                row["model"],
                row["status"],
                *(number(row.get(key), digits) for key, digits in scores.values()),
                span(row["remaining"], row["remaining_lower"], row["remaining_upper"]),
            ]
            for row in rows
        ),
    )
    _show_best(best, target_intensity)
    for row in rows:
        if row.get("prediction_rank") == 1:
            bias = f"its u-plot shows it {row['bias']}" if row["bias"] else "no bias shows"
            say(f"Best over {row['predictions']:,} predictions: {row['model']}; {bias}.")
    if series.is_plain:
        say("For the months ahead, `bugtide forecast` has a better record than any one curve.\n")
    else:
        say("`bugtide ship` weighs the models, and says whether testing can stop.\n")


def _show_best(best: Row, target_intensity: float | None) -> None:
    say(f"\nBest by AIC: {best['model']}" + (f"; {best['reason']}." if best["reason"] else "."))
    for name, value in best["params"].items():
        ends = (best["intervals"] or {}).get(name)
        interval = f" ({_figure(ends[0])} to {_figure(ends[1])})" if ends else ""
        say(f"  {name} = {_figure(value)}{interval}")
    if best["remaining_reason"]:
        say(f"  Remaining bugs are withheld: {best['remaining_reason']}.")
    if best.get("effort"):
        planned = ", ".join(f"{name} = {_figure(value)}" for name, value in best["effort"].items())
        say(f"  Each coming period is taken to have {planned}.")
    unit = "period" if best["periods"] == best["end"] else "unit of time"
    say(f"  Bugs a {unit} now: {_figure(best['intensity'])}")
    say(f"  Mean time between bugs (MTBF): {_figure(best['mtbf'])}")
    if best["periods"]:
        say(f"  Chance of no bug in the next {unit}: {best['chance_of_no_bug']:.1%}")
    if best["periods"] or target_intensity:
        wait = number(best["months_to_target"], 1) or "never"
        say(f"  Time until the intensity is {target_intensity or 1:g}: {wait}")
    if best["gof_p_value"] is not None and best["gof_p_value"] < _WRONG_SHAPE:
        say("  The counts depart from even this curve for long stretches, so it is rough.")
    elif (best["noise"] or 0) > _BURSTS:
        say(f"  The shape fits, but bugs come in bursts ({best['noise']:.1f} times Poisson).")


def _figure(value: float | None) -> str:
    return "unbounded" if value is None else f"{value:.5g}"
