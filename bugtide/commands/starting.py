"""Commands that need no config to begin with."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from bugtide.commands.options import DEFAULT_CONFIG, AsJson, Direct, Encoding
from bugtide.commands.running import opened
from bugtide.terminal import say
from pipeline.errors import InputError

_STARTER = Path(__file__).parents[1] / "starter.yaml"


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(),
    url: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="URL", help="A project's page in its tracker; it joins a config too."
        ),
    ] = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="For the source of --from.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file, if not config.yaml.")
    ] = None,
) -> None:
    """Write a commented config.yaml, or add a source to one from its web address."""
    path = folder / (config or DEFAULT_CONFIG)
    flag = "" if path == DEFAULT_CONFIG else f" --config {shlex.quote(str(path))}"
    if url is not None:
        _add_source(path, url, name, flag)
        return
    if name:
        raise InputError("--name names the source of --from URL. Give that too.")
    if path.exists():
        raise InputError(
            f"{path} exists already. Edit it, add a source with --from URL, or name another folder."
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_STARTER.read_bytes())
    say(f"Wrote {path}. Edit its sources, then run: bugtide refresh{flag}")


def _add_source(path: Path, url: str, name: str | None, flag: str) -> None:
    from bugtide.new_source import add_source

    done = "Added this source to" if path.exists() else "Wrote this source to"
    added = add_source(path, url, name)
    if added.lines is None:
        say(f"{path} has this source already, as {added.name}.")
        return
    say(f"{done} {path}:\n\n{added.lines}")
    if added.note:
        say(added.note)
    say(f"Try it with: bugtide refresh --dry-run{flag}")


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The workspace.")] = Path("bugtide-demo"),
    direct: Direct = False,
    as_json: AsJson = False,
) -> None:
    """Run the whole flow offline, on simulated trackers."""
    from bugtide.commands.outcome import show_outcome
    from bugtide.demo.setup import sample_trackers

    with sample_trackers(out) as config, opened(config, direct=direct) as workspace:
        run = workspace.refresh(direct=direct)
    show_outcome(run, as_json=as_json)


def analyze(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Saved exports, or folders of them.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The workspace to write.")],
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For times that carry none; else UTC.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="day-first or month-first, for 01/02/2024.")
    ] = None,
    encoding: Encoding = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="Map an unknown header, as in opened_at=Filed."),
    ] = None,
    project: Annotated[
        str | None, typer.Option(metavar="NAME", help="For bugs that name no project.")
    ] = None,
    saved_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The day of the export; else its last activity."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Turn saved exports into a workspace with a report."""
    from bugtide.analysis import analyze_files
    from bugtide.commands.outcome import show_outcome

    mapping = [pair.partition("=") for pair in column or []]
    if any(not header for _, _, header in mapping):
        raise InputError("Write each --column as NAME=HEADER, such as --column opened_at=Filed.")
    options = {
        "timezone": timezone,
        "date_order": date_order,
        "encoding": encoding,
        "columns": {name.strip(): header for name, _, header in mapping} or None,
        "project": project,
        "saved_on": saved_on,
    }
    show_outcome(analyze_files(files, out, options, progress=True), as_json=as_json)
