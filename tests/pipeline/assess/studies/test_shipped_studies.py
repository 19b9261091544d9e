"""The studies of the demo, the examples and the docs, on simulated bugs."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from bugtide.demo.setup import sample_trackers
from pipeline.archive.recorder import Sweep
from pipeline.config.document import read_document
from pipeline.config.loading import build_config, load_config
from pipeline.run import Stages
from tests.pipeline.assess.studies.bench import Bench, Result, bug, file_source, tables_of

ROOT = Path(__file__).parents[4]


def results_of(config):
    tables = tables_of(config)
    return [Result(tables, name) for name in tables["studies"]["study"].to_pylist()]


def test_the_demo_shows_a_sound_fit_of_every_method(tmp_path):
    with sample_trackers(tmp_path) as path:
        config = load_config(path)
        with config.workspace.locked():
            Stages(config).update_tables(list(config.sources), Sweep())
    results = results_of(config)
    assert [(result.status, result.simulated) for result in results] == [("ok", True)] * 4
    assert [result.rows for result in results_of(config)] == [result.rows for result in results]


@pytest.mark.parametrize(
    ("name", "first_year", "last_figures"),
    [
        ("web-stack", 2018, ["performability"]),
        ("embedded-porting", 2009, ["prediction", "chances"]),
    ],
)
def test_an_example_runs_with_files_for_its_trackers(tmp_path, name, first_year, last_figures):
    example = load_config(ROOT / "examples" / f"{name}.yaml")
    random, sources = np.random.default_rng(0), {}
    for source_name, source in example.sources.items():
        projects = [name for names in source.scope().values() for name in names] or [source.project]
        filings = [
            (project, datetime(first_year, 1, 1) + timedelta(days=round(day)))
            for project in projects
            for day in random.exponential(700, 450 // len(projects))
        ]
        bugs = [bug(project, at, at + timedelta(3)) for project, at in filings if at.year < 2025]
        sources[source_name] = file_source(tmp_path / f"{source_name}.csv", bugs, 61)
    config = Bench(tmp_path, sources, projects=example.projects).config()
    results = results_of(config.model_copy(update={"systems": example.systems}))
    assert [result.figures[-1] for result in results] == last_figures


@pytest.mark.parametrize(
    ("page", "section"),
    [("hazard", "hardware"), *((name, name) for name in ("stacks", "components", "porting"))],
)
def test_a_page_has_a_valid_example_and_lists_every_key(tmp_path, page, section):
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    (example,) = re.findall(r"```yaml\n(.*?)```", text, re.S)
    config = build_config(read_document(example, page).values, tmp_path)
    (study,) = getattr(config.systems, section).values()
    keys = text.partition("## Reading it")[0]
    assert set(re.findall(r"^\| `(\w+)` \|", keys, re.M)) == set(type(study).model_fields)
