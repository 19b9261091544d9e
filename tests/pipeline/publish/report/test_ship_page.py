import numpy as np
import openpyxl
import pytest

from tests.command import bugtide
from tests.pipeline.publish.report.reader import Reader

pytestmark = pytest.mark.xdist_group("browser")


def test_the_page_draws_its_charts_offline_and_keeps_names_as_text(browser, tmp_path):
    book, counts = openpyxl.Workbook(), [30, 22, 17, 12, 9, 7, 5, 3, 2, 2, 1, 0]
    book.active.title = name = "<img src=x>&"
    for cell in ["FC", *counts]:
        book.active.append([cell])
    book.save(tmp_path / "sets.xlsx")
    costs = ("--test-fix-cost", 1, "--field-fix-cost", 20, "--test-time-cost", 5, "--life", 99)
    goal = ("--target-intensity", 0.5, "--frozen-at", 9)
    bugtide("ship", tmp_path / "sets.xlsx", *goal, *costs, "--out", tmp_path / "report.html")
    reader = Reader(browser, (tmp_path / "report.html").as_uri())
    assert reader.page.locator("h2").first.text_content() == f"{name}: 110 failures in 12 periods"
    assert reader.page.locator("[data-chart]:has(svg)").count() == 6
    seen = [
        row for row in reader.csv("Failures so far and to come")[1] if row[0] == "Failures seen"
    ]
    assert [float(row[2]) for row in seen] == list(np.cumsum(counts))
    # Laplace's factor for equal periods, as the textbooks give it.
    factor = (np.arange(12) @ counts - 5.5 * 110) / np.sqrt(143 / 12 * 110)
    assert float(reader.csv("Trend")[1][-1][2]) == pytest.approx(factor, rel=1e-4)
    reader.assert_quiet()
