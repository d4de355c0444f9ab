import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.pages import Console

# Only a failing test waits this long, so it can allow for a very busy machine.
PATIENCE_MS = 60_000
NO_INTERNET = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# The first runs these tests in half the time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def find_chromium(playwright):
    if chosen := os.environ.get("SPARELIGHT_TEST_BROWSER"):
        return shutil.which(chosen) or pytest.fail(f"SPARELIGHT_TEST_BROWSER: no program {chosen}")
    on_path = map(shutil.which, BROWSERS)
    found = (*on_path, playwright.chromium.executable_path)
    return next((path for path in found if path and Path(path).exists()), None)


# Playwright keeps an event loop running in this thread, so it must not outlast these tests.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            pytest.skip(
                "no Chromium: put one on PATH, name one in SPARELIGHT_TEST_BROWSER, "
                "or run `playwright install chromium`"
            )
        chromium = playwright.chromium.launch(executable_path=path, args=[NO_INTERNET])
        # A new profile for each test would be slow, and a token lasts only as long as its tab.
        profile = chromium.new_context()
        profile.set_default_timeout(PATIENCE_MS)
        yield profile


@pytest.fixture
def faults():
    """What has gone wrong in the pages. A test that causes a fault on purpose takes it out."""
    return []


@pytest.fixture
def visit(browser, faults):
    """Opens a URL. The test fails if the page throws, alerts, breaks its policy or calls out."""

    def open_page(url, screen=(1366, 768)):
        origin = "/".join(url.split("/")[:3]) + "/"

        def check_request(request):
            if not request.url.removeprefix("blob:").startswith(origin):
                faults.append(f"request to {request.url}")

        def check_log(message):
            if message.type == "error" and "Failed to load resource" not in message.text:
                faults.append(message.text)

        page = browser.new_page()
        page.set_viewport_size({"width": screen[0], "height": screen[1]})
        page.on("request", check_request)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append("a script's dialog"), dialog.dismiss()))
        page.on("console", check_log)
        page.goto(url)
        return page

    yield open_page
    for page in browser.pages:
        page.close()
    assert faults == []


@pytest.fixture
def open_console(visit, server):
    """Opens the console of the shared service on a topology, and waits until it is live."""

    def open_on(name, tab="provision", **options):
        return Console(visit(f"{server.url}/#{name}/{tab}", **options)).wait_until_live()

    return open_on
