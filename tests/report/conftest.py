"""The browser in which pages are opened."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    def give_up(reason):
        (pytest.fail if os.environ.get("TAKTLINE_REQUIRE_BROWSER") else pytest.skip)(reason)

    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("Playwright is not installed")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            give_up("Chromium is not installed; .ci/run installs it")
        yield chromium
        chromium.close()
