"""Commands on one file of failures: fit the models, and say whether to ship."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from bugtide.commands.counts import Level
from bugtide.commands.options import AsJson, Encoding
from bugtide.terminal import print_json
from pipeline.errors import InputError
from pipeline.progress import log


def _above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < 1e100:
        raise typer.BadParameter("give a number above 0")
    return value


def _amount(text: str, metavar: str = "X") -> Any:
    return typer.Option(callback=_above_zero, metavar=metavar, help=text, show_default=False)


def _pairs(text: str) -> Any:
    return typer.Option(metavar="NAME=X", help=f"{text}; repeatable.")


File = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="Counts or failure times, as CSV, plain text or xlsx."),
]
Models = Annotated[
    list[str] | None, typer.Option(metavar="ID", help="Use only this model; repeatable.")
]
Series = Annotated[str | None, typer.Option(metavar="NAME", help="Only this series or sheet.")]
Read = Annotated[
    Literal["gaps", "times", "counts"] | None,
    typer.Option(help="What the numbers are, where the file does not say."),
]
End = Annotated[float | None, _amount("When testing ended, if after the last failure.", "TIME")]
Tail = Annotated[
    bool, typer.Option("--tail", help="The last row is the end of testing, no failure.")
]
Covariates = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN", help="Use only this covariate; repeatable.")
]
Number = float | None


def fit(
    counts: File,
    model: Models = None,
    target_intensity: Annotated[
        Number, _amount("The time to fall to it is given. For counts, 1 by default.")
    ] = None,
    level: Level = 0.9,
    encoding: Encoding = None,
    as_json: AsJson = False,
    series: Series = None,
    read: Read = None,
    end: End = None,
    tail: Tail = False,
    covariate: Covariates = None,
    every_choice: Annotated[
        bool, typer.Option("--every-choice", help="List every choice of covariates that is tried.")
    ] = False,
    predict: Annotated[
        bool | None,
        typer.Option(help="Score how each model predicted. By default, except on a `count` file."),
    ] = None,
) -> None:
    """Fit the growth models to counts or failure times."""
    from bugtide.commands.campaign_view import show_fits
    from pipeline.assess.campaign_fits import Choice, fit_rows
    from pipeline.formats.campaigns import Hints, read_campaigns

    choice = Choice(tuple(model or ()))
    wanted = covariate or ([] if choice.hazards else None)
    hints = Hints(
        encoding=encoding, reading=read, series=series, end=end, tail=tail, covariates=wanted
    )
    campaigns = read_campaigns(counts, hints)
    with _as_input_error(f"{counts}: "):
        results = fit_rows(
            campaigns,
            choice,
            level=level,
            target_intensity=target_intensity,
            predict=predict,
            every_choice=every_choice,
        )
    if as_json:
        print_json([row for rows in results for row in rows])
        return
    for one, rows in zip(campaigns, results, strict=True):
        show_fits(one, rows, target_intensity)


def ship(
    file: File,
    target_intensity: Annotated[Number, _amount("Most failures in a unit of test time.")] = None,
    target_mtbf: Annotated[Number, _amount("Least mean time between failures.", "TIME")] = None,
    reliability: Annotated[Number, _amount("Least chance of no failure in a mission.", "R")] = None,
    mission: Annotated[Number, _amount("The length of that mission.", "TIME")] = None,
    test_fix_cost: Annotated[Number, typer.Option(metavar="X", help="Of a fix in test.")] = None,
    field_fix_cost: Annotated[
        Number, typer.Option(metavar="X", help="Of a fix in the field.")
    ] = None,
    test_time_cost: Annotated[Number, _amount("Of a unit of test time.")] = None,
    life: Annotated[Number, _amount("From the start of testing to the end of use.", "TIME")] = None,
    horizon: Annotated[
        Number, _amount("To forecast; a quarter of the time so far.", "TIME")
    ] = None,
    frozen_at: Annotated[
        Number, typer.Option(metavar="TIME", help="When the code froze; the demonstration decides.")
    ] = None,
    ratio: Annotated[float, typer.Option(metavar="X", help="How much worse bad code is.")] = 2.0,
    supplier_risk: Annotated[
        float, typer.Option(metavar="P", help="Of rejecting good code.")
    ] = 0.1,
    consumer_risk: Annotated[float, typer.Option(metavar="P", help="Of accepting bad code.")] = 0.1,
    effort: Annotated[list[str] | None, _pairs("A covariate in each coming period")] = None,
    unit_cost: Annotated[list[str] | None, _pairs("The cost of a unit of a covariate")] = None,
    budget: Annotated[Number, _amount("To share among the covariates next period.")] = None,
    find: Annotated[Number, _amount("Failures to find next period at least cost.")] = None,
    model: Models = None,
    covariate: Covariates = None,
    series: Series = None,
    read: Read = None,
    end: End = None,
    tail: Tail = False,
    unit: Annotated[
        str | None, typer.Option(metavar="WORD", help="Of time, such as hours.")
    ] = None,
    level: Level = 0.9,
    encoding: Encoding = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PAGE.html", help="Also write a page with charts.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say whether testing can stop, from a test campaign's failures."""
    from bugtide.commands.campaign_view import show_decision
    from models.campaign import Costs, Target
    from pipeline.assess.campaign_fits import Choice
    from pipeline.assess.shipping import Questions, as_row, decide
    from pipeline.formats.campaigns import Hints, read_campaigns
    from pipeline.publish.ship.wording import Words

    if target_intensity and target_mtbf:
        raise InputError(
            "Give --target-intensity or --target-mtbf, not both: one is 1 over the other."
        )
    intensity = 1 / target_mtbf if target_mtbf else target_intensity
    prices = _together(
        test_fix_cost=test_fix_cost,
        field_fix_cost=field_fix_cost,
        test_time_cost=test_time_cost,
        life=life,
    )
    has_target = _together(reliability=reliability, mission=mission) or intensity
    if frozen_at is not None and not has_target:
        raise InputError("--frozen-at needs a target to demonstrate, such as --target-mtbf.")
    with _as_input_error():
        asked = Questions(
            target=Target(intensity=intensity, reliability=reliability, mission=mission)
            if has_target
            else None,
            costs=Costs(*prices) if prices else None,
            horizon=horizon,
            frozen_at=frozen_at,
            trial={"ratio": ratio, "supplier_risk": supplier_risk, "consumer_risk": consumer_risk},
            planned=_by_name("--effort", effort),
            prices=_by_name("--unit-cost", unit_cost),
            budget=budget,
            find=find,
            choice=Choice(tuple(model or ())),
            level=level,
        )
    page = out and _page_path(out, file)
    wanted = covariate or (
        [] if effort or unit_cost or budget or find or asked.choice.hazards else None
    )
    hints = Hints(
        encoding=encoding, reading=read, series=series, end=end, tail=tail, covariates=wanted
    )
    results = []
    for one in read_campaigns(file, hints):
        with _as_input_error(f"{file}{f', {one.name}' if one.name else ''}: "):
            results.append(Words(decide(one, asked), unit))
        if not as_json:
            show_decision(results[-1])
    if as_json:
        print_json([as_row(words.decision) | {"answers": words.as_rows()} for words in results])
    if page:
        from pipeline.publish.ship.page import write_page

        write_page(page, file.name, results)
        log.info("Page: %s", page)


@contextmanager
def _as_input_error(place: str = "") -> Iterator[None]:
    """The models refuse a bad argument with a ValueError that names it."""
    try:
        yield
    except ValueError as error:
        message = f"{place}{error}."
        raise InputError(message if place else message[0].upper() + message[1:]) from None


def _together(**options: float | None) -> list[float]:
    """The values of options that need each other; empty if none was given."""
    given = [value for value in options.values() if value is not None]
    if 0 < len(given) < len(options):
        flags = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
        missing = ", ".join(flag for flag, value in flags.items() if value is None)
        raise InputError(f"{', '.join(flags)} go together. Add {missing}.")
    return given


def _by_name(flag: str, pairs: list[str] | None) -> dict[str, float]:
    values = {}
    for pair in pairs or []:
        name, _, text = pair.rpartition("=")
        try:
            values[name.strip()] = float(text) if name else math.nan
        except ValueError:
            values[name.strip()] = math.nan
        if not 0 <= values[name.strip()] < math.inf:
            raise InputError(
                f"{flag} takes a column's name and a number, like E=2.5, not {pair!r}."
            )
    return values


def _page_path(out: Path, source: Path) -> Path:
    page = out / "ship.html" if out.is_dir() or not out.suffix else out
    if page.suffix.lower() not in (".html", ".htm") or page.resolve() == source.resolve():
        raise InputError(
            f"--out names the page to write: a folder, or a new .html file, not {out}."
        )
    return page
