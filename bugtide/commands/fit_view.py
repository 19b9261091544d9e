"""One series' growth fits, for the terminal."""

from typing import Any

from bugtide.terminal import print_table, say
from pipeline.publish.plain_text import number, span

_MISFIT = 0.01


def show_fits(title: str, rows: list[dict[str, Any]], target_intensity: float) -> None:
    rows = sorted(rows, key=lambda row: row["rank"] or len(rows) + 1)
    best = rows[0]
    say(title)
    if best["trend"]:
        verdict = "reliability growth" if best["trend"] == "falling" else "no growth"
        say(f"Trend: {best['trend']}, so {verdict} (p = {best['trend_p_value']:.2g}).")
    if not best["rank"]:
        say(f"No model could be fitted: {best['reason']}.\n")
        return
    print_table(
        [
            "Model",
            "Status",
            ">Log-likelihood?",
            ">AIC",
            ">BIC?",
            ">Dispersion?",
            ">Fit p",
            ">Remaining bugs",
        ],
        (
            [
                row["model"],
                row["status"],
                *(
                    number(row[score], 2)
                    for score in ("log_likelihood", "aic", "bic", "dispersion")
                ),
                number(row["gof_p_value"], 3),
                span(row["remaining"], row["remaining_lower"], row["remaining_upper"]),
            ]
            for row in rows
        ),
    )
    say(f"\nBest by AIC: {best['model']}" + (f"; {best['reason']}." if best["reason"] else "."))
    for name, value in best["params"].items():
        ends = (best["intervals"] or {}).get(name)
        interval = f" ({_figure(ends[0])} to {_figure(ends[1])})" if ends else ""
        say(f"  {name} = {_figure(value)}{interval}")
    if best["remaining_reason"]:
        say(f"  Remaining bugs are withheld: {best['remaining_reason']}.")
    say(f"  Bugs a period now: {_figure(best['intensity'])}")
    say(f"  Periods between bugs (MTBF): {_figure(best['mtbf'])}")
    say(f"  Chance of no bug in the next period: {best['chance_of_no_bug']:.1%}")
    wait = number(best["months_to_target"], 1) or "never"
    say(f"  Periods until the intensity is {target_intensity:g}: {wait}")
    if best["gof_p_value"] is not None and best["gof_p_value"] < _MISFIT:
        say("  Even this curve misfits the counts, so read these figures as a rough description.")
    say("  For the months ahead, `bugtide forecast` has a better record than any one curve.\n")


def _figure(value: float | None) -> str:
    return "unbounded" if value is None else f"{value:.5g}"
