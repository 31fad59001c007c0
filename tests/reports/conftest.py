import pytest
from playwright.sync_api import sync_playwright

from tests.tools import tool

OFF_THE_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Playwright keeps an event loop running in this thread, so it must not outlive its module.
@pytest.fixture(scope="module")
def tab():
    program = tool("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=OFF_THE_NETWORK)
        # No sample is in this zone, so a time read by the browser's own clock would show.
        size = {"width": 1200, "height": 900}
        page = browser.new_page(viewport=size, timezone_id="Pacific/Chatham")
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a page. The test fails if it then errs, breaks its policy or fetches anything."""
    file, trouble = tmp_path / "report.html", []
    listeners = {
        "pageerror": lambda error: trouble.append(error.stack),
        "console": lambda message: trouble.append(message.text),
        "request": lambda asked: asked.url == file.as_uri() or trouble.append(asked.url),
    }

    def open_page(html):
        file.write_text(html, encoding="utf-8")
        tab.goto(file.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []
