"""A workspace's status, for the terminal."""

from bugtide.terminal import print_table, say
from pipeline.workspace.freshness import WorkspaceStatus


def show_status(status: WorkspaceStatus) -> None:
    print_table(
        ["Source", "Kind", "State", "Last success (UTC)", "Data until (UTC)"],
        (
            [
                source.name,
                source.kind + (", simulated" if source.simulated else ""),
                source.state,
                _to_the_minute(source.last_success),
                _to_the_minute(source.observed_until),
            ]
            for source in status.sources
        ),
    )
    say("".join(f"\n{source.name}: {source.error}\n" for source in status.sources if source.error))
    if status.as_of:
        say(f"The tables are wound back to {status.as_of}; a refresh or a rebuild undoes that.")
    if not status.snapshot:
        say("No snapshot yet. Run `bugtide refresh`.")
        return
    say(f"Latest snapshot: {status.snapshot}\nReport: {status.report}")
    if status.is_behind:
        say("It does not show the tables as they are now. Run `bugtide refresh`.")


def _to_the_minute(moment: str | None) -> str | None:
    return moment and moment[:16].replace("T", " ")
