"""Run the `bugtide` command, in this process or in one of its own."""

import contextlib
import io
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

from bugtide.cli import main

EXECUTABLE = str(Path(sys.executable).with_name("bugtide"))


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


def bugtide(*arguments, status=0):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit:
            ran = Ran(exit.code, out.getvalue(), err.getvalue())
    assert ran.status == status, ran.out + ran.err
    return ran


def spawn(*arguments, status=0, cwd=None, **environment):
    done = subprocess.run(
        [EXECUTABLE, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env={**os.environ, **environment},
        timeout=300,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return Ran(done.returncode, done.stdout, done.stderr)


def write_config(folder, sources, **sections):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump({"sources": sources, **sections}, sort_keys=False))
    return path


def bugzilla_source(url, *products, **keys):
    products = list(products or ["frob"])
    return {"kind": "bugzilla", "url": url, "products": products, "min_interval": 0, **keys}


def latest(workspace):
    snapshots = Path(workspace) / "snapshots"
    return snapshots / (snapshots / "LATEST").read_text().strip()


def contents(folder, pattern="*"):
    files = (file for file in Path(folder).rglob(pattern) if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}
