import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.screen import call
from tests.support import skip_or_fail

PATIENCE_MS = 120_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="package")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not path:
        skip_or_fail("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS / 4)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def log_in(chromium, demo):
    """Opens a page as a demo user or a `new` one. A console error or a foreign request fails."""
    contexts, faults = [], []

    def on_request(request):
        if not request.url.startswith((demo.url, "data:", "blob:")):
            faults.append(request.url)

    def on_console(message):
        # The browser reports every refused request itself, and some tests are about refusals.
        expected = ("Failed to load resource", "WebSocket connection to")
        if message.type == "error" and not message.text.startswith(expected):
            faults.append(message.text)

    def log_in(name, new=False, **options):
        adding = ("adduser", name, "--role", "physician", "--cohort", "Demo")
        password = demo.command(*adding).stdout.split()[-1] if new else demo.password(name)
        size = {"width": 1366, "height": 768}
        contexts.append(chromium.new_context(base_url=demo.url, viewport=size, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", on_request)
        page.on("console", on_console)
        page.goto("/")
        page.get_by_label("User name").fill(name)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url("/")
        # The demo's users are shared between tests, and the viewer remembers their settings.
        call(page, "DELETE", "/api/v1/preferences/")
        return page

    yield log_in
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(log_in):
    return log_in("demo-physician")
