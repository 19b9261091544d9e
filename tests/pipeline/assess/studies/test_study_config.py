import re

import pytest

from pipeline.config.loading import load_config
from pipeline.errors import InputError

WATCH = "hardware: {a: {projects: p, start: 2020-01, %s}}"
PORT = "porting: {a: {kernel: k, start: 2020-01, %s}}"


def load(folder, systems):
    path = folder / "config.yaml"
    path.write_text(f"sources: {{s: {{kind: file, path: s.csv}}}}\nsystems:\n  {systems}\n")
    return load_config(path).systems


def test_a_population_is_a_count_a_list_or_a_path(tmp_path):
    forms = {"1880": 1880, "[0ad, 389]": ("0ad", "389"), "2008/Sources": tmp_path / "2008/Sources"}
    for written, meant in forms.items():
        assert load(tmp_path, WATCH % f"population: {written}").hardware["a"].population == meant


@pytest.mark.parametrize(
    ("systems", "message"),
    [
        (WATCH % "population: 0", "hardware.a.population: a count is a whole number above 0"),
        (WATCH % "population: '1,880'", "hardware.a.population: a count is a whole number"),
        (WATCH % "population: []", "hardware.a.population: give a count, a list"),
        (WATCH % "population: {file: x}", "hardware.a.population: give a count, a list"),
        (WATCH % "months: 0", "hardware.a.months"),
        (WATCH % "month: 3", "hardware.a.month is not a known key. Did you mean months?"),
        (WATCH % "parts: {disk: {}}", "hardware.a.parts.disk: give exactly one"),
        (WATCH % "parts: {d: {mtbf_hours: 1, mtbf_months: 1}}", "parts.d: give exactly one"),
        (WATCH % "parts: {d: {mtbf_hour: 1}}", "Did you mean mtbf_hours?"),
        ("stacks: {a: {projects: p}}", "stacks.a.start is missing"),
        ("stacks: {a: {projects: p, start: 2020-01, omega: -1}}", "stacks.a.omega"),
        ("components: {a: {projects: p, start: 2020-01, weights: lines}}", "needs lines_of_code"),
        (
            "components: {a: {projects: p, start: 2020-01, lines_of_code: {x: 1, X: 2}}}",
            "components.a.lines_of_code: two of these names differ only in case",
        ),
        (PORT % "components: [x]", "porting.a.components: the network takes exactly two"),
        (PORT % "components: [x, K]", "porting.a: the kernel and the two components must be"),
        (
            PORT % "components: [x, y], conditionals: {x: {with_kernel: 1, without_kernel: 0}}",
            "porting.a: conditionals needs just the entries 'x' and 'y'",
        ),
        (
            WATCH % "months: 3" + "\n  stacks: {A: {projects: p, start: 2020-01}}",
            "hardware.a and stacks.A share a name",
        ),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, systems, message):
    with pytest.raises(InputError, match=rf"line [23]: systems.*{re.escape(message)}"):
        load(tmp_path, systems)
