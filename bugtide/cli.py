"""The `bugtide` command. Each command imports what it needs when it runs, so --help is instant."""

import errno
import gc
import sys
from typing import Annotated

import typer

from bugtide.commands import campaigns, counts, inspecting, running, starting
from pipeline import console
from pipeline.errors import BugtideError

app = typer.Typer(
    name="bugtide",
    help="Mine bug trackers into monthly Parquet tables and publish reliability snapshots.",
    epilog="Exit status: 0 done, 1 failed, 2 bad input or config, 3 published but a source failed, "
    "4 a check does not hold.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    *(starting.init, starting.demo, starting.analyze),
    *(running.refresh, running.rebuild, running.serve),
    *(campaigns.fit, campaigns.ship),
    *(counts.forecast, counts.backtest, counts.reproduce),
    *(inspecting.check, inspecting.status),
    *(inspecting.verify, inspecting.diff, inspecting.export, inspecting.prune),
):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"bugtide {version('bugtide')}")
        raise typer.Exit


@app.callback()
def _start(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    console.show_notes()


def main(arguments: list[str] | None = None) -> None:
    # A run holds millions of objects and makes few cycles, so searching for those often is waste.
    gc.set_threshold(200_000)
    try:
        app(arguments, prog_name="bugtide")
    except BugtideError as error:
        console.complain(str(error))
        sys.exit(error.exit_status)
    except OSError as error:
        console.complain(_explain(error))
        is_wrong_path = isinstance(error, FileExistsError | NotADirectoryError | IsADirectoryError)
        sys.exit(2 if is_wrong_path else 1)


def _explain(error: OSError) -> str:
    fault = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"{fault}. The last snapshot is whole. Free some space (`bugtide prune` removes old "
            "snapshots) and run again."
        )
    return f"{fault}. Check the path and its permissions, and run again."
