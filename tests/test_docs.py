"""The manual's commands, configs and code are run, on simulated bugs."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from bugtide.demo.bugzilla import SampleBugzilla
from bugtide.demo.server import Response, serving
from pipeline.config.loading import load_config
from tests.command import bugtide, bugzilla_source, write_config
from tests.exports import fading, filings, write_export
from tests.workspaces import sample_bugs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


def run_python(code, namespace):
    exec(compile(code, "<manual>", "exec"), namespace)


@pages_with("sh")
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_export(tmp_path / "bugs.csv", filings(fading()))
    (tmp_path / "counts.csv").write_text("\n".join(["count", *map(str, fading())]))
    lines = [line for block in blocks(page, "sh") for line in block.splitlines() if line.strip()]
    with serving(SampleBugzilla(sample_bugs(40))) as url:
        local = {"s": bugzilla_source(url)}
        bugtide("refresh", "--direct", "--config", write_config(tmp_path, local))
        for program, *arguments in (shlex.split(line, comments=True) for line in lines):
            if program == "make":  # which would run this test again
                subprocess.run(
                    ["make", "--dry-run", *arguments], cwd=ROOT, check=True, capture_output=True
                )
                continue
            assert program == "bugtide", "a command that this test cannot run"
            # Flows and the server have tests of their own, since they are slow to start.
            extra = {
                "refresh": "--direct",
                "rebuild": "--direct",
                "demo": "--direct",
                "serve": "--help",
            }
            assert bugtide(*arguments, *filter(None, [extra.get(arguments[0])])).out
            if arguments[0] == "init":  # in place of the reader's edit; its trackers are real
                folder = takewhile(lambda word: not word.startswith("-"), arguments[1:])
                write_config(tmp_path.joinpath(*folder), local)


@pages_with("yaml")
def test_configs(page, tmp_path):
    for block in blocks(page, "yaml"):
        if block.startswith(" "):  # further keys of a file source
            block = f"sources:\n  s:\n    kind: file\n    path: x\n{block}"
        elif "sources" not in yaml.safe_load(block):
            block += "sources: {s: {kind: file, path: x}}"
        (tmp_path / "config.yaml").write_text(block, "utf-8")
        assert load_config(tmp_path / "config.yaml").sources


@pages_with("python")
def test_code(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_export(tmp_path / "bugs.csv", filings(fading()))
    if "bugtide-demo" in "".join(blocks(page, "python")):
        bugtide("demo", "--direct")
    namespace = {}
    for block in blocks(page, "python"):
        run_python(block, namespace)


def toy_tracker(states):
    bugs = [
        {"id": n, "filed": "2020-01-01T00:00:00Z", "state": state}
        for n, state in enumerate(states, 1)
    ]

    def tracker(request):
        page = [bug for bug in bugs if bug["id"] > int(request.value("after"))][:3]
        return Response(json.dumps(page).encode(), "application/json")

    return serving(tracker)


@pytest.mark.parametrize(
    ("code", "states"),
    [
        (blocks(ROOT / "docs" / "extending.md", "python")[0], ["itching", "scratched"]),
        ((ROOT / "tests" / "stored" / "connector.py").read_text(), ["open", "fixed"]),
    ],
    ids=["the manual's", "written for 0.1"],
)
def test_a_tracker_is_one_folder_and_one_line(tmp_path, code, states):
    for package in ("bugtide", "flows", "pipeline", "models"):
        shutil.copytree(ROOT / package, tmp_path / package)
    sources = tmp_path / "pipeline" / "sources"
    (sources / "toy").mkdir()
    (sources / "toy" / "__init__.py").write_text(code)
    (line,) = blocks(ROOT / "docs" / "extending.md", "text")
    registry = (sources / "registry.py").read_text()
    (sources / "registry.py").write_text(
        registry.replace("_MODULES = {\n", "_MODULES = {\n" + line)
    )
    with toy_tracker(states * 4) as url:
        write_config(tmp_path, {"s": {"kind": "toy", "url": url, "queue": "q", "min_interval": 0}})
        program = "import bugtide; bugtide.Workspace().refresh()"
        subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    bugs = pd.read_parquet(tmp_path / "data" / "tables" / "bugs")
    assert list(bugs.sort_values("bug_id")["outcome"]) == ["open", "fixed"] * 4


def test_the_example_model_recovers_its_parameters(monkeypatch):
    from models.growth import _catalogue, _fitting, fit_growth

    namespace = {}
    run_python(blocks(ROOT / "docs" / "extending.md", "python")[1], namespace)
    monkeypatch.setitem(_catalogue.BY_NAME, "rayleigh", namespace["RAYLEIGH"])
    monkeypatch.setattr(_fitting, "MODELS", ("rayleigh",))
    counts = np.diff(5000 * (1 - np.exp(-((0.05 * np.arange(31)) ** 2)))).round()
    (fit,) = fit_growth(counts, models=["rayleigh"])
    assert dict(fit.params) == pytest.approx({"a": 5000, "b": 0.05}, rel=0.01)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert [
        p.name for p in PAGES[1:] if f"(docs/{p.name})" not in PAGES[0].read_text("utf-8")
    ] == []
