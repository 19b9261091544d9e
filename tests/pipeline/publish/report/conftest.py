import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.command import bugtide, latest
from tests.pipeline.publish.report import samples

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]

expect.set_options(timeout=30_000)


# Not for the whole session: playwright keeps an event loop running, which would hinder Prefect.
@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if executable is None:
        pytest.skip(f"the report's tests need one of {', '.join(_BROWSERS)} on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=_OFFLINE)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def demo_snapshot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    bugtide("demo", "--direct", "--out", folder)
    return latest(folder)


@pytest.fixture(scope="session")
def awkward_snapshot(tmp_path_factory):
    return samples.awkward(tmp_path_factory.mktemp("awkward"))


@pytest.fixture(scope="session")
def crowded_snapshot(tmp_path_factory):
    return samples.crowded(tmp_path_factory.mktemp("crowded"))


@pytest.fixture(scope="session")
def releases_snapshot(tmp_path_factory):
    return samples.releases(tmp_path_factory.mktemp("releases"))
