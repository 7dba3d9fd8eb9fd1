"""Fixtures for tests that look at the book as a reader does: in a browser, or in JupyterLab."""

import os
import shutil
from pathlib import Path

import pytest
from jupyterlab_reader import Lab, serving
from tabs import Tabs

from tools.chromium import HOW_TO_GET_ONE, find_chromium, launch

ROOT = Path(__file__).parents[1]
IN_JUPYTERLAB = "test_editing", "test_explore_lab", "test_handles", "test_pages_in_jupyterlab"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that need the built site, so that `make test-code` can do without it."""
    for item in items:
        if "site" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.site)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """As `--dist loadfile`, but the files that need a JupyterLab share one worker's."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            file = super()._split_scope(nodeid)
            return "JupyterLab" if Path(file).stem in IN_JUPYTERLAB else file

    return Scheduling(config, log)


def unavailable(reason):
    """Skip on a contributor's machine; in CI, where a skip would go unseen, fail."""
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    """Playwright's handle on the Chromium found on PATH."""
    if find_chromium() is None:
        unavailable(HOW_TO_GET_ONE)
    # No page stays open long enough to repay the last of the optimising compilers.
    with launch("--js-flags=--no-turbofan") as chromium:
        yield chromium


@pytest.fixture(scope="session")
def tabs(browser):
    """The browser, for tests that can do with a used tab."""
    return Tabs(browser)


@pytest.fixture(scope="session")
def site():
    """The folder of the built site. Its pages are `site / "book" / "02-smoothness.html"`."""
    folder = Path(os.environ.get("BOOK_HTML", ROOT / "_build" / "html")).resolve()
    if not (folder / "index.html").exists():
        unavailable(f"No built site in {folder}. Run `make book`, or set BOOK_HTML.")
    return folder


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    """A JupyterLab whose root folder holds a copy of book/."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "book", home / "root" / "book")
    with serving(home / "root", home) as url:
        lab = Lab(browser, url, home / "root")
        yield lab
        lab.page.close()
