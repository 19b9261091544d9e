"""bugtide as users get it: built, installed away from the checkout, with no Prefect server."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.command import latest

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout


def as_wheel(source, folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def as_git_url(source, _folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    run("git", "init", "--quiet", cwd=source)
    run("git", "add", ".", cwd=source)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    run(
        "git", *identity, "-c", "commit.gpgsign=false", "commit", "--quiet", "-m", "all", cwd=source
    )
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize(("package", "flags"), [(as_wheel, []), (as_git_url, ["--direct"])])
def test_the_demo_runs_from_an_installed_copy(tmp_path, package, flags):
    source = tmp_path / "source"
    for name in ("bugtide", "models", "pipeline", "flows"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    # The libraries are borrowed from this environment, but not its link to the checkout.
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    (site,) = (tmp_path / "env").glob("lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    run(python, *PIP[1:], "install", *OFFLINE, "--ignore-installed", package(source, tmp_path))
    shutil.rmtree(source)
    assert str(site) in run(python, "-c", "import flows; print(flows.__file__)", cwd=tmp_path)

    out = run(python.with_name("bugtide"), "demo", *flags, cwd=tmp_path)
    snapshot = latest(tmp_path / "bugtide-demo")
    assert "SIMULATED" in out
    assert f"Report: {snapshot / 'report.html'}" in out
    assert "simulated" in (snapshot / "report.html").read_text("utf-8").lower()
    summary = json.loads((snapshot / "summary.json").read_text())
    assert {study["method"] for study in summary["studies"]} == {
        "hardware",
        "stack",
        "components",
        "porting",
    }
    trends = {project["project"]: project["trend"] for project in summary["projects"]}
    assert (trends["Servlet"], trends["Store"]) == ("falling", "rising")
    run(python.with_name("bugtide"), "init", cwd=tmp_path)
    assert (tmp_path / "config.yaml").read_bytes() == (ROOT / "config.yaml").read_bytes()
