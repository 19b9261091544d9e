import numpy as np
import pytest

from pipeline.errors import InputError
from tests.pipeline.assess.studies.bench import Bench, monthly

LINES = {"core": 64_000, "net": 16_000, "UI": 4000, "docs": 1000}
MONTHS = 30


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """Totals of 50 x the square root of the thousands of lines, found at a tenth a month."""
    bugs = monthly("app", [5], component="other")
    for name, lines in LINES.items():
        found = 50 * (lines / 1000) ** 0.5 * -np.expm1(-0.1 * np.arange(MONTHS + 1))
        bugs += monthly("app", np.diff(found.round()).astype(int), component=name.lower())
    return Bench.of(tmp_path_factory.mktemp("modules"), bugs, MONTHS)


def test_mined_bugs_give_the_law_that_made_them(bench):
    result = bench.study("modules", projects="app", lines_of_code=LINES)
    assert result.status == "ok"
    assert result.values("regression on size")["exponent of size"] == pytest.approx(0.5, abs=0.01)
    assert result.values("component core")["total by size"] == pytest.approx(400, rel=0.02)
    assert result.values("data")["left out, in components without lines of code"] == 5
    assert "twice the size holds 1.41 times" in result.finding
    assert "most bugs are left in core (20)" in result.finding
    assert result.lines("totals")["seen"] == [380, 190, 95, 48]


def test_sizes_that_explain_nothing_are_doubted(bench):
    lines = {"core": 4000, "net": 64_000, "ui": 1000, "docs": 16_000}
    result = bench.study("modules", projects="app", lines_of_code=lines)
    assert result.status != "ok"
    assert result.values("component core")["total by its own curve"] == pytest.approx(400, rel=0.02)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"lines_of_code": {"core": 1}}, "at least 3"), ({"model": "constant"}, "with a total")],
)
def test_impossible_settings_are_refused(bench, settings, message):
    with pytest.raises(InputError, match=message):
        bench.study("modules", **{"projects": "app", "lines_of_code": LINES, **settings})
