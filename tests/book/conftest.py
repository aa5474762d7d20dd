import os

import pytest
from playwright.sync_api import sync_playwright

from relialib.notebook.chromium import FLAGS, find_chromium


@pytest.fixture(scope="module")
def browser():
    program = find_chromium()
    if program is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)
