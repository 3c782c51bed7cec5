import itertools
import json
import os
import shutil

import pytest

import islands
from decoder.formats import from_data
from tests.report.browsing import ReportPage

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def solved(compiled_kernels, tmp_path_factory):
    """Solves a problem (its data, or a name such as example:bridge) once, and returns a fresh copy of the folder."""
    root, folders, numbers = tmp_path_factory.mktemp("reports"), {}, itertools.count()

    def solve(problem, evaluations=3000):
        key = json.dumps(problem)
        if key not in folders:
            folders[key] = root / f"run-{next(numbers)}"
            settings = islands.Settings(backend="local", evaluations=evaluations)
            islands.solve(problem if isinstance(problem, str) else from_data(problem, "test"), folders[key], settings)
        return shutil.copytree(folders[key], root / f"copy-{next(numbers)}", copy_function=shutil.copy)

    return solve


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("Chromium is not on PATH; on Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def opened(chromium):
    """Opens a folder's report. Whatever a test then does, the page may log no error and make no request."""
    context = chromium.new_context(viewport={"width": 1366, "height": 768}, offline=True)
    pages = []

    def open_report(folder):
        pages.append(ReportPage(context.new_page(), folder))
        return pages[-1]

    yield open_report
    context.close()
    for page in pages:
        assert page.errors == []
        assert page.requests == [page.address]
