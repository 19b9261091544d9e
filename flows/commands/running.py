"""Commands that run the pipeline on a config."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated

import typer

from flows.commands.options import DEFAULT_CONFIG, AsJson, ConfigFile, Direct
from pipeline.errors import InputError


def refresh(
    config: ConfigFile = DEFAULT_CONFIG,
    source: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Fetch only this source; repeatable.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Walk every bug, which also notices vanished ones.")
    ] = False,
    accept_shrinkage: Annotated[
        bool, typer.Option("--accept-shrinkage", help="Believe a source that lists far fewer bugs.")
    ] = False,
    direct: Direct = False,
    as_json: AsJson = False,
) -> None:
    """Fetch what changed, build the tables, fit and publish."""
    from flows import launch
    from flows.commands.outcome import show_outcome

    result = launch.refresh(config, source or [], full, accept_shrinkage, direct=direct)
    show_outcome(result, as_json=as_json)


def rebuild(
    config: ConfigFile = DEFAULT_CONFIG,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="As known at the end of this UTC day, or at a time."),
    ] = None,
    direct: Direct = False,
    as_json: AsJson = False,
) -> None:
    """Build the tables, fit and publish from the raw archive alone."""
    cutoff = None if as_of is None else _cutoff(as_of)
    from flows import launch
    from flows.commands.outcome import show_outcome

    show_outcome(launch.rebuild(config, cutoff, direct=direct), as_json=as_json)


def serve(
    config: ConfigFile = DEFAULT_CONFIG,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="For its own Prefect server; else 4200 or a free one."),
    ] = None,
    now: Annotated[bool, typer.Option("--now", help="Also refresh once right away.")] = False,
) -> None:
    """Refresh and publish on the config's schedule."""
    from flows.prefect_server import prefect_server
    from pipeline.config.loading import load_config

    settings = load_config(config)
    settings.workspace.check()
    config = config.absolute()
    with prefect_server(settings.workspace, port) as api_url:
        from flows.schedule import serve_schedule

        serve_schedule(config, settings, api_url, now=now)


def _cutoff(text: str) -> datetime:
    """The first instant that was not yet known."""
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return datetime.combine(date.fromisoformat(text) + timedelta(days=1), time(), UTC)
        if re.match(r"\d{4}-\d\d-\d\d[T ]", text):
            moment = datetime.fromisoformat(text)
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"--as-of {text!r} is not a date. Write 2020-12-31 or 2020-12-31T18:00Z.")
