"""Find and start the browser that the tests and the PDF use."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

NAMES = (
    "chromium-headless-shell",  # the same engine with no windows, and a fifth less work
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
)
HOW_TO_GET_ONE = (
    "No Chromium or Chrome on PATH. Install one (on Debian: `apt-get install chromium`), "
    "or set CHROMIUM to the path of its executable."
)
# Chromium otherwise calls home at every start.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FEATURES_OFF = [
    # Each window would load its unseen toolbar as a web page, at a second of processor time.
    *("InitialWebUI", "WebUIReloadButton", "WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
    *("PreloadTopChromeWebUI", "SpareRendererForSitePerProcess"),
    # This list replaces Playwright's, of which these bear on what we do.
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding"),
    *("SuppressFullscreenFromUnfocusedView", "HttpsUpgrades", "MediaRouter", "AimEnabled"),
    *("HttpsFirstBalancedModeAutoEnable", "OptimizationHints", "PreconnectToSearch"),
    "NetworkTimeServiceQuerying",
]
LEAN = ["--disable-gpu", f"--disable-features={','.join(FEATURES_OFF)}"]


def find_chromium() -> str | None:
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else NAMES
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launch(*flags: str) -> Iterator[Browser]:
    executable = find_chromium()
    if executable is None:
        raise SystemExit(HOW_TO_GET_ONE)
    with sync_playwright() as playwright:
        arguments = [*QUIET, *LEAN, *flags]
        browser = playwright.chromium.launch(executable_path=executable, args=arguments)
        try:
            yield browser
        finally:
            browser.close()
