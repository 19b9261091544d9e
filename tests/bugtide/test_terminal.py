from types import SimpleNamespace

from bugtide import terminal
from pipeline.console import show_notes


def test_a_long_step_says_how_long_it_will_take(monkeypatch, capsys):
    clock = iter([0, 5, 20, 21, 80])
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    show_notes()
    with terminal.progress() as progress:
        for done in (0, 500, 1000, 1100, 4000):
            progress.update("fitting", done, 4000)
    assert capsys.readouterr().err.splitlines() == [
        "fitting...",
        "fitting: 1,000 of 4,000, about 0:01:00 left",
    ]
