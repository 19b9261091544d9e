"""Commands that run the pipeline on a config."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import typer

import bugtide
from bugtide.commands.options import DEFAULT_CONFIG, AsJson, ConfigFile, Direct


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
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Only try each source, and size up a full fetch."),
    ] = False,
    direct: Direct = False,
    as_json: AsJson = False,
) -> None:
    """Fetch what changed, build the tables, fit and publish."""
    if dry_run:
        _try_sources(config, source or [], as_json=as_json)
        return
    from bugtide.commands.outcome import show_outcome

    with opened(config, direct=direct) as workspace:
        run = workspace.refresh(
            source or (), full=full, accept_shrinkage=accept_shrinkage, direct=direct
        )
    show_outcome(run, as_json=as_json)


def _try_sources(config: Path, only: list[str], *, as_json: bool) -> None:
    from bugtide.commands.dry_run_view import show_findings
    from pipeline.config.loading import load_config
    from pipeline.dry_run import dry_run
    from pipeline.run import Stages

    settings = load_config(config / DEFAULT_CONFIG if config.is_dir() else config)
    show_findings(dry_run(settings, Stages(settings).sources_to_fetch(only)), as_json=as_json)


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
    from bugtide.commands.outcome import show_outcome

    with opened(config, direct=direct) as workspace:
        run = workspace.rebuild(as_of, direct=direct)
    show_outcome(run, as_json=as_json)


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


@contextmanager
def opened(config: Path, *, direct: bool) -> Iterator["bugtide.Workspace"]:
    from flows.interruption import ending_promptly

    workspace = bugtide.Workspace(config, progress=True)
    with nullcontext() if direct else ending_promptly():
        yield workspace
