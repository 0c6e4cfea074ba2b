"""Headless Chromium, for the pages."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright, of the dev extra")
    found = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None
    )
    if not found:
        pytest.skip("needs Chromium: put it on PATH, or set CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        # No name resolves, so neither the page nor the browser can reach any other machine.
        chromium = driver.chromium.launch(
            executable_path=found, args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        )
        yield chromium
        chromium.close()
