import json
import re
from dataclasses import asdict

import pytest

from models.reproduction import reproduce
from tests.reference import reference


@pytest.fixture(scope="module")
def figures():
    return {figure.quantity: figure for figure in reproduce()}


@pytest.mark.parametrize(
    ("quantity", "published", "computed", "agrees"),
    [
        ("hazard line, a", 0.0004, 0.000145, False),
        ("hazard line, b", 0.078, 0.07714, False),
        ("constant hazard (implied)", 0.151, 0.07634, False),
        ("Weibull alpha (implied)", 6.62, 11.88, False),
        ("Weibull beta (implied)", 2.10, 1.279, False),
        ("RMSE of reliability, line (implied)", 0.045, 0.0442, False),
        ("RMSE of reliability, constant hazard (implied)", 0.204, 0.0441, False),
        ("RMSE of reliability, Weibull (implied)", 0.208, 0.0431, False),
        ("hardware failure rate", 0.225753, 0.225754, True),
        ("system reliability, month 6 (implied)", 0.16279, 0.16279, True),
        ("sum of the weights", 1, 0.99996, False),
        ("Pr[S(10) <= 30], exponential process (implied)", 1, 0.488977, False),
    ],
)
def test_checked_figures(figures, quantity, published, computed, agrees):
    figure = figures[quantity]
    assert (figure.published, figure.agrees) == (published, agrees)
    assert figure.computed == pytest.approx(computed, rel=3e-3)


@pytest.mark.parametrize(
    ("column", "agrees"),
    [
        ("failure density", True),
        ("observed reliability", True),
        ("model reliability", True),
        ("Musa reliability", False),
        ("Weibull reliability", False),
    ],
)
def test_columns_of_the_debian_table(figures, column, agrees):
    assert {figures[f"{column}, month {month}"].agrees for month in range(1, 11)} == {agrees}


def test_the_curves_chosen_by_published_mse(figures):
    chosen = {name: f.published for name, f in figures.items() if "is chosen" in f.note}
    assert chosen == {
        "BusyBox, delayed-s MSE": 2.2497,
        "buildroot, exponential MSE": 4.3498,
        "uClibc, delayed-s MSE": 0.3729,
    }
    assert {figures[name].computed for name in chosen} == {None}


def test_every_figure_is_distinct_explained_and_fit_for_json(figures):
    assert len(figures) == len(reproduce())
    assert len({figure.paper for figure in figures.values()}) == 3
    for figure in figures.values():
        assert figure.note
        assert (figure.computed is None) == (figure.agrees is None)
        assert json.loads(json.dumps(asdict(figure), allow_nan=False)) == asdict(figure)


@pytest.mark.parametrize(
    ("author", "text"),
    [("Joseph", "joseph-2017-debian-hardware.txt"), ("Tamura", "tamura-yamada-2010-embedded.txt")],
)
def test_published_figures_are_printed_in_their_paper(figures, author, text):
    paper = reference(f"papers/{text}").read_text(encoding="utf-8")
    printed = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", paper)}
    claimed = {
        figure.published
        for name, figure in figures.items()
        if figure.paper.startswith(author) and figure.published and "implied" not in name
    }
    assert len(claimed) > 25
    assert claimed <= printed
